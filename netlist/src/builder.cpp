#include "builder.h"

#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <utility>

#include "stray/text.h"
#include "stray/units.h"

namespace stray::netlist {
namespace {

/// Chosen. Mutual inductances fall short by this share, which keeps a singular matrix definite.
constexpr double least_leakage = 1e-11;

/// Chosen. A pole far above the band only shapes the response within it. Its state is scaled by
/// this factor, which puts its charge below a simulator's tolerance. Otherwise the time step would
/// try to resolve the trapezoidal rule's own ringing in that state.
constexpr double hidden_level = 1e-6;

}  // namespace

using Eigen::Index;
using Eigen::MatrixXd;

Builder::Builder(const std::string& name, const std::vector<std::string>& labels)
    : circuit_{subcircuit_name(name), pins_for(labels)} {
  if (circuit_.name != legal_name(name))
    note(fmt::format("The subcircuit is named {}, since SPICE reserves {}.", circuit_.name, name));
  for (const Pin& pin : circuit_.pins) pins_.insert(lower_case(pin.node));
}

const std::string& Builder::pin(int terminal) const {
  return terminal == ref_pin ? circuit_.pins.back().node : circuit_.pins.at(terminal).node;
}

std::string Builder::inner(const std::string& stem, Index index) const {
  std::string name = fmt::format("{}{}", stem, index + 1);
  while (pins_.contains(name)) name += '_';
  return name;
}

void Builder::add(char kind, std::vector<std::string> links, double value) {
  if (value == 0) return;
  circuit_.elements.push_back({fmt::format("{}{}", kind, ++counts_[kind - 'A']), std::move(links),
                               value, std::exchange(heading_, {})});
}

std::string Builder::add_named(const std::string& name, std::vector<std::string> links,
                               double value) {
  if (value == 0 && name[0] != 'K') return "";
  std::string own = name;
  for (int copy = 2; !names_.insert(lower_case(own)).second; ++copy)
    own = fmt::format("{}_{}", name, copy);
  circuit_.elements.push_back({own, std::move(links), value, std::exchange(heading_, {})});
  return own;
}

std::string Builder::fresh_node(const std::string& stem) {
  for (int k = 1;; ++k) {
    std::string node = stem + std::to_string(k);
    if (pins_.insert(lower_case(node)).second) return node;
  }
}

void Builder::conduct(const std::string& from, const std::string& to, double siemens,
                      double level) {
  const double path = formal_path / (level * level);
  add('G', {from, to, from, to}, siemens - 1 / path);
  add('R', {from, to}, path);
}

void Builder::feed(const std::string& to, const std::string& from, double gain) {
  add('G', {"0", to, from, "0"}, gain);
}

// Each state feeds its strongest output with a gain of one. With more, a simulator refuses the
// state as a pivot, and its factors fill in. So the hidden states are summed at nodes u first.
void Builder::add_states(const fitting::ModalModel& model, const std::vector<std::string>& inputs,
                         const std::vector<std::string>& outputs, double sign, double followed) {
  const auto is_hidden = [&](std::complex<double> pole) {
    return std::abs(pole) > angular(followed);
  };
  std::vector<std::string> sums;
  if (std::ranges::any_of(model.poles, is_hidden)) {
    heading("the sums of the poles above the band");
    for (Index port = 0; port < model.ports(); ++port) {
      conduct(sums.emplace_back(inner("u", port)), "0", 1, hidden_level);
      feed(outputs[port], sums.back(), 1 / hidden_level);
    }
  }
  for (Index k = 0; k < std::ssize(model.poles); ++k) {
    const auto pole = model.poles[k];
    const double size = std::abs(pole), damping = -pole.real() / size;
    const bool pair = pole.imag() > 0;
    const double level = is_hidden(pole) ? hidden_level : 1;
    const std::vector<std::string>& fed = is_hidden(pole) ? sums : outputs;
    if (k == 0 || pole != model.poles[k - 1])
      heading(fmt::format("{} at {}", pair ? "pair of poles" : "pole",
                          engineering(size / angular(1), "Hz")));
    Index strongest = 0;
    if (model.inputs.row(k).cwiseAbs2().maxCoeff(&strongest) == 0 || model.outputs.col(k).isZero(0))
      continue;
    // The phase leaves the strongest input real, which saves its source into y.
    const std::complex<double> scale =
        model.inputs(k, strongest) / std::abs(model.inputs(k, strongest)) * size /
        (pair ? 2.0 : 1.0) / model.outputs.col(k).cwiseAbs().maxCoeff();
    const auto state = [&](const char* letter, double least_damping) {
      std::string node = inner(letter, k);
      add('C', {node, "0"}, 1 / size);
      conduct(node, "0", std::max(damping, least_damping), level);
      return node;
    };
    // A lossless pair needs some damping, but that of y shows as a resistance at DC.
    const std::string x = state("x", 2e-12), y = pair ? state("y", 1 / formal_path) : "";
    if (pair) {
      feed(x, y, pole.imag() / size);
      feed(y, x, -pole.imag() / size);
    }
    for (Index port = 0; port < model.ports(); ++port) {
      const std::complex<double> in = level * model.inputs(k, port) / scale,
                                 out =
                                     sign * (pair ? 2 : 1) / size * scale * model.outputs(port, k);
      feed(x, inputs[port], in.real());
      feed(fed[port], x, out.real());
      if (pair && port != strongest) feed(y, inputs[port], -in.imag());
      if (pair) feed(fed[port], y, out.imag());
    }
  }
  heading({});
}

// Each branch is a gyrator of 1 Ω, whose inner voltages stand for currents and inner currents for
// voltages. Node j has the branch's current. Node f has its flux over its self-inductance, and sums
// its voltages: that between its ends, less the drops in the resistances and the states. What is
// left charges a C, which stands for the inductor and which the time step follows as it would one.
// Capacitors between the nodes j would need no node f, but they make a simulator reject many steps.
// A branch that does not conduct ends at a node q, from which real capacitors give the 1/s term.
void Builder::add_branches(const Topology& topology, const fitting::ModalModel& impedance,
                           double followed) {
  const Index count = impedance.ports(), conducting = topology.conducting_branches;
  if (count == 0) return;
  note("For branch N, node jN has the current, as 1 V for each ampere, and node fN sums the");
  note("voltages. On fN, a C is the inductance in henries, and a G is a resistance in ohms.");
  const Eigen::VectorXd at_dc = impedance.at(0).real().diagonal();
  const MatrixXd& inductance = impedance.proportional;
  std::vector<std::string> currents, fluxes, plates;
  for (Index k = 0; k < count; ++k)
    currents.push_back(inner("j", k)), fluxes.push_back(inner("f", k));
  for (Index k = 0; k < count; ++k) {
    const std::string &from = pin(topology.branches[k].from), &to = pin(topology.branches[k].to);
    const std::string end = k < conducting ? to : plates.emplace_back(inner("q", k));
    heading(fmt::format("branch {}: from {} to {}", k + 1, from, to));
    add('G', {from, end, currents[k], "0"}, 1);
    add('G', {"0", fluxes[k], from, end}, 1);
    add('R', {from, end}, formal_path);
    add('R', {fluxes[k], "0"}, formal_path);
    conduct(currents[k], "0", 1);
    feed(currents[k], fluxes[k], 1);
    if (inductance(k, k) != 0) {
      heading("its inductance at high frequency, and each mutual inductance over that");
      add('C', {fluxes[k], "0"}, inductance(k, k));
      for (Index other = 0; other < count; ++other) {
        if (other == k || !(inductance(other, other) > 0)) continue;
        const double mutual =
            (1 - least_leakage) * (inductance(k, other) + inductance(other, k)) / 2;
        add('G', {currents[k], "0", currents[other], "0"}, mutual / inductance(k, k));
      }
    }
    heading("its resistance at high frequency, and the mutual ones");
    const double least = k < conducting && at_dc(k) < least_resistance ? least_resistance : 0;
    add('G', {fluxes[k], "0", currents[k], "0"}, impedance.constant(k, k) + least);
    for (Index other = 0; other < count; ++other) {
      if (other != k)
        add('G', {fluxes[k], "0", currents[other], "0"}, impedance.constant(k, other));
    }
  }
  if (!plates.empty()) {
    const std::string& common = pin(topology.branches.back().to);
    heading("capacitance at low frequency, and a DC path for each conductor");
    const MatrixXd capacitance =
        impedance.inverse.bottomRightCorner(plates.size(), plates.size()).inverse();
    for (Index a = 0; a < capacitance.rows(); ++a) {
      add('C', {plates[a], common}, capacitance.row(a).sum());
      add('R', {plates[a], common}, insulation);
      for (Index b = 0; b < a; ++b) add('C', {plates[b], plates[a]}, -capacitance(a, b));
    }
  }
  add_states(impedance, currents, fluxes, -1, followed);
}

void Builder::add_dc_path(const Topology& topology, int terminal, double ohms,
                          std::set<int>& held) {
  if (!held.insert(topology.terminal_conductors[terminal]).second) return;
  if (held.size() == 1) heading("a DC path for each conductor");
  add_named("Rleak_" + pin(terminal), {pin(terminal), pin(ref_pin)}, ohms);
}

bool Builder::add_dc_paths(const Topology& topology, double ohms, std::set<int> held) {
  const size_t before = held.size();
  for (int k = 0; k < std::ssize(topology.terminals); ++k) add_dc_path(topology, k, ohms, held);
  return held.size() > before;
}

void Builder::note_reference(bool has_capacitance) {
  note(has_capacitance
           ? "ref is the surrounding wall, or infinity. Each conductor leaks to it by 1 Tohm."
           : "ref has no capacitance, only a DC path for each conductor. Connect it to ground.");
}

Circuit Builder::finish() {
  if (counts_['G' - 'A'] > 0) note("The losses make no thermal noise in a .noise analysis.");
  return std::move(circuit_);
}

}  // namespace stray::netlist
