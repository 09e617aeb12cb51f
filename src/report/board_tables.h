#pragma once

#include "circuit/extraction.h"
#include "problem/pcb/board.h"
#include "report/table.h"

namespace stray::report {

Table stackup_table(const pcb::Board& board);

/// What a board's figures leave out, and how to put it in. Empty for any other model.
std::string what_is_left_out(const Problem& problem);

/// The groups of vias that hold enough of a port's L or R to be named, from the most L.
std::vector<const Share*> via_groups(const Fields& fields, size_t port);

/// What each net or body holds of a port's L and R; and each on each layer, and each group of vias.
/// They have no rows for a capacitive port, or where the metal was not solved as layers.
Table parts_table(const Extraction& extraction, size_t port);
Table places_table(const Extraction& extraction, size_t port);

}  // namespace stray::report
