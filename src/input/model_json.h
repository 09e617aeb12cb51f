#pragma once

#include <string>

#include "problem/problem.h"

namespace stray {

/// The model as a model file in JSON, in its own length unit, with each default filled in.
std::string model_json(const Problem& problem);

}  // namespace stray
