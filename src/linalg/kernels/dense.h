#pragma once

// The engines' matrix types, with the dense decompositions that they share with the fitter.
#include "linalg/kernels/matrices.h"
#include "stray/detail/dense.h"
