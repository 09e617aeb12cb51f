#pragma once

#include "circuit/circuits.h"

namespace stray {

/// A figure with its name: a part's current, or some metal's share of L.
struct NamedValue {
  std::string name;
  double value;
};

/// One of a model's loops at `lumped_at`, with each of its parts conducting.
struct LoopResult {
  std::string name;
  std::vector<std::string> groups;  ///< as the model lists them, such as "C1+C2"
  bool is_gate_loop = false;
  double l = 0, r = 0;
  std::array<double, 2> l_range{};  ///< over what is not known of the packages and the stack-up
  std::optional<double> ring_frequency;
  std::vector<NamedValue> currents;  ///< by part: the magnitude for 1 A round the loop
  std::map<int, bool> is_forward;    ///< by path: whether that current runs in its direction
  std::vector<NamedValue> mutual;    ///< by other loop
  std::vector<NamedValue> shares;    ///< of `l`: copper, vias, and each part
  std::vector<NamedValue> changes;   ///< what would lower `l` the most, and by how much
};

struct LoopResults {
  std::vector<LoopResult> loops;
  std::vector<NamedValue> common_source;  ///< by transistor
};

/// `wiring` is that of `wire_ports_and_loops`.
LoopResults analyse_loops(const Problem& problem, const Solution& solution, const Wiring& wiring,
                          const Circuits& circuits);

}  // namespace stray
