#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "problem/material.h"
#include "problem/polygons/region.h"

namespace stray {
namespace pcb {
struct Board;
}

/// What a model takes of a board.
struct BoardUse {
  std::shared_ptr<const pcb::Board> board;  ///< with the model's thicknesses
  std::filesystem::path file;
  Material copper;
  std::vector<int> nets;
  bool has_all_nets = false;
  bool keeps_neighbours = false;  ///< the model names no `nets`, so others stay where they matter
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
