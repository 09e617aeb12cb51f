#pragma once

#include "core/algebra.h"

namespace stray::fitting {

/// The rms noise of each of `values` (samples × responses), from how far the samples lie from the
/// polynomial through their neighbours. It is zero where there are too few samples to tell.
MatrixXd sample_noise(const VectorXd& omega, const MatrixXcd& values);

}  // namespace stray::fitting
