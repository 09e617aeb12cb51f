#pragma once

#include <span>

#include "input/pcb/kicad/sexpr.h"
#include "problem/pcb/board.h"

namespace stray::pcb::kicad {

/// A narrower hole takes no lead. Chosen: KiCad's library drills 0.7 mm for the thinnest leads, and
/// 0.2 to 0.5 mm for thermal vias.
inline constexpr double least_lead_hole = 0.59e-3;

/// A pad while its footprint is being read.
struct PadSource {
  Pad pad;
  const List* item;
  double plated_drill = 0;  ///< 0 for a pad without a plated hole
};

/// A footprint also gives a pad's number to copper that no lead touches: thermal vias, the heat
/// spreader at their far end, and a winding that is drawn as a pad. This clears `is_soldered` on
/// such copper, or sets the pad's `ambiguity`. `drawings` is the footprint's other copper.
void find_soldered_copper(const List& footprint, int side, std::span<const Copper> drawings,
                          std::vector<PadSource>& pads);

}  // namespace stray::pcb::kicad
