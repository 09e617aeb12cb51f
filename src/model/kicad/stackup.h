#pragma once

#include "model/kicad/board.h"
#include "model/kicad/layer_table.h"

namespace stray::kicad {

/// The file's own, or else a common one for the board's thickness.
void read_stackup(const List& file, const LayerTable& table, Board& board);

}  // namespace stray::kicad
