#pragma once

#include "problem/pcb/board.h"

namespace stray::pcb::kicad {

/// Joins the paths of `board.edge` into outlines and cut-outs, and sets `board.substrate`. `places`
/// has the place in the file of each path. One that closes nothing goes into `board.unknown`.
void route_outline(const std::vector<std::string>& places, Board& board);

/// Edge plating joins the layers wherever copper reaches the edge. The stretches along which no
/// plated hole does so already go into `board.unknown`.
void note_edge_plating(const std::string& place, Board& board);

}  // namespace stray::pcb::kicad
