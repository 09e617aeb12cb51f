#pragma once

#include "input/pcb/kicad/layer_table.h"
#include "problem/pcb/board.h"

namespace stray::pcb::kicad {

/// The file's own, or else a common one for the board's thickness.
void read_stackup(const List& file, const LayerTable& table, Board& board);

}  // namespace stray::pcb::kicad
