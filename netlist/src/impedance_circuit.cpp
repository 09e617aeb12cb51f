#include <set>

#include "builder.h"
#include "stray/detail/modal_synthesis.h"

namespace stray::netlist {
namespace {

/// Chosen. A part's self-resonance may lie this many times above its data, and still be real.
constexpr double followed_beyond_data = 10;

}  // namespace

Circuit modal_circuit(const std::string& name, const Topology& topology,
                      const fitting::ModalModel& impedance, double followed) {
  Builder builder(name, topology.terminals);
  builder.add_branches(topology, impedance, followed);
  // A conductor with a capacitive branch already has its DC path.
  std::set<int> held;
  for (size_t k = topology.conducting_branches; k < topology.branches.size(); ++k)
    held.insert(topology.terminal_conductors[topology.branches[k].from]);
  builder.note_reference(!builder.add_dc_paths(topology, anchor, held));
  return builder.finish();
}

// A part in shunt has one more branch, without impedance, that joins its two pins.
Circuit part_circuit(const std::string& name, const fitting::Part& part, int ports) {
  const fitting::RationalModel& impedance = *part.impedance;
  const bool is_series = part.mounting == fitting::Mounting::series;
  Topology topology{{"p1", "p2"}, {}, {{0, is_series ? 1 : ref_pin}}};
  topology.terminals.resize(ports);
  if (!is_series && ports == 2) topology.branches.insert(topology.branches.begin(), {0, 1});
  const auto count = static_cast<int>(topology.branches.size());
  topology.conducting_branches = count - (impedance.inverse(0, 0) > 0 ? 1 : 0);

  Builder builder(name, topology.terminals);
  builder.add_branches(
      topology,
      fitting::ModalModel(impedance).projected(Eigen::RowVectorXd::Unit(count, count - 1)),
      part.frequencies.empty() ? HUGE_VAL : followed_beyond_data * part.frequencies.back());
  builder.note(is_series ? "The part lies between p1 and p2. ref gives it only a DC path of 1 Gohm."
               : ports == 2 ? "The part lies between ref and p1, which is joined to p2."
                            : "The part lies between p1 and ref.");
  if (is_series) builder.add('R', {builder.pin(1), builder.pin(ref_pin)}, anchor);
  return builder.finish();
}

Circuit impedance_circuit(const std::string& name, const Topology& topology,
                          const fitting::RationalModel& impedance) {
  return modal_circuit(name, topology, fitting::ModalModel(impedance));
}

}  // namespace stray::netlist
