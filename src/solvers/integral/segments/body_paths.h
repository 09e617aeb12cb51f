#pragma once

#include <stdexcept>

#include "solvers/integral/segments/frame.h"

namespace stray::integral {

/// Why bars cannot stand for a model.
struct Unsuited : std::runtime_error {
  Unsuited(std::string where, const std::string& why)
      : runtime_error(why), place(std::move(where)) {}
  std::string place;
};

/// The bars along a body, one after the other, without their nodes.
std::vector<Bar> bars_along(const Model& model, int body);

/// Whether a point is in a bar or on its surface, or within `slack` of that.
bool bar_holds(const Bar& bar, const Point& place, double slack);

}  // namespace stray::integral
