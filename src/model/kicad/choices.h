#pragma once

#include <memory>
#include <optional>

#include "model/kicad/board.h"

namespace stray {

/// What a model takes of a board.
struct BoardUse {
  std::shared_ptr<const kicad::Board> board;  ///< with the model's thicknesses
  std::vector<int> nets;
  bool has_all_nets = false;
  std::optional<polygons::Bounds> region;
};

/// A copper strap from one terminal's pads up, across and down to another's.
struct Bridge {
  std::string place;
  std::array<int, 2> terminals;
  double height;  ///< of its underside, above the copper
  double thickness;
};

}  // namespace stray
