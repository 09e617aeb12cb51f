#pragma once

#include "input/pcb/netlist_view.h"

// Finds a converter's commutation loops and gate loops from a board's nets, parts and pads.
namespace stray::pcb {

/// A part of a loop. `pads` is ":PAD:PAD" where the nets alone would not say which are meant.
struct LoopPart {
  int part;
  std::string pads;
};

/// Groups of parts in parallel, in the order of the current.
using FoundLoop = std::vector<std::vector<LoopPart>>;

/// Switches in series across a capacitor: a half bridge, or a switch and its diode.
struct SwitchingStage {
  FoundLoop power;  ///< from the capacitors, through the high side
  std::vector<int> switches;
  int rail, ground;  ///< the nodes of the capacitors
  double size;       ///< the area of a switch's pads, which grows with its power
  int switch_node = no_net;
};

/// The largest first.
std::vector<SwitchingStage> switching_stages(const NetlistView& view);

/// From the driver to a transistor's gate and back. Empty if the driver is not on the board.
FoundLoop gate_loop(const NetlistView& view, int transistor);

/// As a model lists it, such as {"C1+C2", "U1:2:5"}.
std::vector<std::string> words_of(const NetlistView& view, const FoundLoop& loop);

}  // namespace stray::pcb
