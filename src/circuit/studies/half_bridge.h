#pragma once

#include "circuit/extraction.h"

namespace stray {

/// Stands for the switch node inside a part that holds both switches.
inline constexpr int inner_switch_node = -2;

/// One of the devices in parallel that make a switch. Each `from` is the end toward the supply's
/// positive rail.
struct SwitchDevice {
  const CircuitPart* part;
  int path;
  Branch die, pads;
  bool is_upright;  ///< whether its drain faces that rail
};

/// A study's half bridge, found in its loop.
struct SwitchPair {
  /// Throws InputError for a loop that is no half bridge.
  SwitchPair(const Extraction& extraction, const HalfBridge& bridge);

  /// A path's ends, in the order in which the supply's current passes it.
  Branch along(int path) const;

  const Assembly& assembly;
  const Loop* loop;
  const LoopResult* solved;
  std::array<std::vector<SwitchDevice>, 2> switches;  ///< the high and the low one
  std::array<std::string, 2> names;
  /// By path. The two switches are open, and the loop's other parts conduct.
  std::vector<Assembly::State> states;

 private:
  bool is_reversed_ = false;  ///< whether the loop is listed against the supply's current
};

}  // namespace stray
