#pragma once

#include <string>

#include "model/model.h"

namespace stray {

/// The model as a model file in JSON, in its own length unit, with each default filled in.
std::string model_json(const Model& model);

}  // namespace stray
