#pragma once

#include <span>

#include "input/pcb/kicad/layer_table.h"
#include "problem/pcb/board.h"

// The readers of the items that need more than their shape.
namespace stray::pcb::kicad {

/// Reads the file's stack-up, or else assumes a common one for the board's thickness.
void read_stackup(const List& file, const LayerTable& table, Board& board);

/// Adds the hole of a via or a pad to the board. Its back drills, counterbores and countersinks
/// shorten it, and are added as bare holes in the layers that they cut.
void add_drilled_hole(const List& item, const LayerTable& table, Hole hole, Board& board);

/// A pad while its footprint is being read.
struct PadSource {
  Pad pad;
  const List* item;
  double plated_drill = 0;  ///< 0 for a pad without a plated hole
};

/// A footprint also gives a pad's number to copper that no lead touches: thermal vias, the heat
/// spreader at their far end, and a winding that is drawn as a pad. This clears `is_soldered` on
/// such copper, or sets the pad's `ambiguity`. `side` is the layer on which the part is mounted,
/// and `drawings` is the footprint's other copper.
void find_soldered_copper(const List& footprint, int side, std::span<const Copper> drawings,
                          std::vector<PadSource>& pads);

}  // namespace stray::pcb::kicad
