#pragma once

#include "input/pcb/kicad/layer_table.h"
#include "problem/pcb/board.h"

namespace stray::pcb::kicad {

/// Adds the hole of a via or a pad to the board. Its back drills, counterbores and countersinks
/// shorten it, and are added as bare holes in the layers that they cut.
void add_drilled_hole(const List& item, const LayerTable& table, Hole hole, Board& board);

}  // namespace stray::pcb::kicad
