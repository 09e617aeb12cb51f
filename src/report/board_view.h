#pragma once

#include "problem/pcb/board.h"
#include "report/plan_view.h"

// What each picture of a board shows beside its copper.
namespace stray::report {

/// The names of the parts on an outer layer.
std::string part_names(const PlanView& view, const pcb::Board& board, size_t layer);

/// The outlines of a layer's pads, and the names of its parts.
std::string pads_and_parts(const PlanView& view, const pcb::Board& board, size_t layer);

/// A field that finds a part or a net in each picture of the page.
std::string board_search(const pcb::Board& board);

}  // namespace stray::report
