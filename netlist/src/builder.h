#pragma once

#include <Eigen/Core>
#include <cmath>
#include <set>
#include <string>
#include <vector>

#include "stray/detail/reduced_circuit.h"
#include "stray/netlist/synthesis.h"

namespace stray::netlist {

/// Ohms, chosen. A conductor's DC path to `ref`, if it has a capacitance and if it has none.
inline constexpr double insulation = 1e12, anchor = 1e9;

/// Ohms, chosen. LTspice reports a node with only G and C as floating, so each gets this resistor.
inline constexpr double formal_path = 1e15;

/// Ohms, chosen. It replaces a zero resistance, so that shorted pins have an operating point.
inline constexpr double least_resistance = 1e-12;

/// Adds elements to a circuit, and names them and their nodes.
///
/// Its branches and states use only R, C and G, which all simulators read alike. ngspice scales F
/// and K wrongly under `m=`, and LTspice adds a series and a parallel resistance to L. Loss is a G
/// across its own controlling nodes, since a resistor's thermal noise would be amplified on its way
/// to the pins.
class Builder {
 public:
  Builder(const std::string& name, const std::vector<std::string>& labels);

  /// The node of a terminal, or of `ref_pin`.
  const std::string& pin(int terminal) const;

  /// A node inside the subcircuit, such as x3 for the index 2. It is never a pin.
  std::string inner(const std::string& stem, Eigen::Index index) const;

  void note(std::string text) { circuit_.notes.push_back(std::move(text)); }

  /// A comment above the next element.
  void heading(std::string text) { heading_ = std::move(text); }

  /// `kind` is the element's letter. An element of value zero is left out.
  void add(char kind, std::vector<std::string> links, double value);

  /// The same under `name`, or with a number after it if that is taken. Only a K may be zero.
  /// Returns the name that it got.
  std::string add_named(const std::string& name, std::vector<std::string> links, double value);

  /// A new node: `stem` and the first free number.
  std::string fresh_node(const std::string& stem);

  /// A conductance without noise, which counts as a DC path. `level` is the voltage that it
  /// has for each volt that this gives at the pins.
  void conduct(const std::string& from, const std::string& to, double siemens, double level = 1);

  /// Feeds `gain` times the voltage of node `from` into node `to`, as a current from ground.
  void feed(const std::string& to, const std::string& from, double gain);

  /// Feeds `sign` Σ residue / (s − pole), times the voltages of `inputs`, into `outputs`. A
  /// simulator's time step follows the poles up to `followed` hertz.
  void add_states(const fitting::ModalModel& model, const std::vector<std::string>& inputs,
                  const std::vector<std::string>& outputs, double sign, double followed = HUGE_VAL);

  /// The first of the topology's branches, as many as `impedance` has ports.
  void add_branches(const Topology& topology, const fitting::ModalModel& impedance,
                    double followed = HUGE_VAL);

  /// A resistor from `ref` to a terminal, unless its conductor is among `held`, which it joins.
  void add_dc_path(const Topology& topology, int terminal, double ohms, std::set<int>& held);

  /// The same for the first terminal of each conductor. Returns whether it added any.
  bool add_dc_paths(const Topology& topology, double ohms, std::set<int> held = {});

  void note_reference(bool has_capacitance);

  Circuit finish();

 private:
  Circuit circuit_;
  std::set<std::string> pins_, names_;  ///< in lower case; a fresh node counts as a pin
  std::string heading_;
  int counts_[26] = {};
};

}  // namespace stray::netlist
