#pragma once

#include "model/model.h"

namespace stray {

/// A warning, where a structure `size` across is too large for quasistatic physics in its band.
std::optional<std::string> electrically_large(const Model& model, double size);

/// "12.5 MHz".
std::string megahertz(double frequency);

/// The warning of a run that ends short of `accuracy`. `why` goes on from "Refinement".
std::string accuracy_missed(const Model& model, const std::string& estimate,
                            const std::string& why);

}  // namespace stray
