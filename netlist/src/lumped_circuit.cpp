#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "builder.h"
#include "stray/detail/two_point_model.h"
#include "stray/netlist/synthesis.h"
#include "stray/units.h"

namespace stray::netlist {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

/// A capacitance below this share of the self terms is rounding noise.
constexpr double negligible = 1e-9;

/// The capacitors between each two terminals, and on the diagonal those to ref.
MatrixXd terminal_capacitors(const Topology& topology, MatrixXd maxwell) {
  const auto& owners = topology.terminal_conductors;
  const Index terminals = std::ssize(owners);
  MatrixXd capacitors = MatrixXd::Zero(terminals, terminals);
  if (maxwell.size() == 0) return capacitors;
  maxwell = without_floating(maxwell, owners);
  for (Index a = 0; a < terminals; ++a) {
    const int first = owners[a];
    const double share = 1.0 / std::ranges::count(owners, first);
    const double to_ref = maxwell.row(first).sum();
    if (to_ref > negligible * maxwell(first, first)) capacitors(a, a) = share * to_ref;
    for (Index b = 0; b < a; ++b) {
      const int second = owners[b];
      const double mutual = -maxwell(first, second);
      if (first == second || std::abs(mutual) <= negligible * std::min(maxwell(first, first),
                                                                       maxwell(second, second))) {
        continue;
      }
      capacitors(a, b) = capacitors(b, a) = share * mutual / std::ranges::count(owners, second);
    }
  }
  return capacitors;
}

fitting::ModalModel series_model(const LumpedValues& values) {
  const fitting::SeriesValues own{values.resistance, values.inductance};
  if (values.frequency == 0) return fitting::two_point_model(own, own, 0);
  return fitting::two_point_model({values.resistance_at_dc, values.inductance_at_dc}, own,
                                  values.frequency);
}

/// The R and L of each branch, for the reader: no single element holds them.
void note_values(Builder& builder, const Topology& topology, const LumpedValues& values) {
  const MatrixXd& l = values.inductance;
  for (Index k = 0; k < topology.conducting_branches; ++k) {
    std::string text =
        fmt::format("Branch {}, from {} to {}: {} and {}", k + 1,
                    builder.pin(topology.branches[k].from), builder.pin(topology.branches[k].to),
                    engineering(values.resistance(k, k), "Ω"), engineering(l(k, k), "H"));
    if (values.frequency > 0)
      text += fmt::format(" at {}, and {} at DC", engineering(values.frequency, "Hz"),
                          engineering(values.resistance_at_dc(k, k), "Ω"));
    builder.note(text);
    std::vector<std::string> mutuals;
    for (Index other = 0; other < k; ++other) mutuals.push_back(engineering(l(k, other), "H"));
    if (k > 0)
      builder.note(fmt::format("  its mutual inductance to each branch before it: {}",
                               fmt::join(mutuals, ", ")));
  }
}

}  // namespace

MatrixXd without_floating(MatrixXd maxwell, const std::vector<int>& terminal_conductors) {
  for (Index k = 0; k < maxwell.rows(); ++k) {
    if (std::ranges::count(terminal_conductors, k) > 0 || !(maxwell(k, k) > 0)) continue;
    const Eigen::VectorXd column = maxwell.col(k);
    maxwell -= column * column.transpose() / column(k);
  }
  return maxwell;
}

Circuit lumped_circuit(const std::string& name, const Topology& topology,
                       const LumpedValues& values) {
  Builder builder(name, topology.terminals);
  note_values(builder, topology, values);
  builder.add_branches(topology, series_model(values));

  const MatrixXd capacitors = terminal_capacitors(topology, values.capacitance);
  builder.heading("capacitance, shared equally among each conductor's terminals");
  for (Index a = 0; a < capacitors.rows(); ++a) {
    for (Index b = a; b < capacitors.rows(); ++b) {
      builder.add('C', {builder.pin(a), builder.pin(a == b ? ref_pin : b)}, capacitors(a, b));
    }
  }

  builder.add_dc_paths(topology, values.capacitance.size() == 0 ? anchor : insulation);
  builder.note(capacitors.diagonal().isZero(0)
                   ? "ref has no capacitance, and only gives a DC path. Connect it to ground."
                   : "ref is the surrounding wall, or infinity.");
  return builder.finish();
}

MatrixXcd lumped_impedance(const Topology& topology, const LumpedValues& values, double frequency) {
  const std::complex<double> s(0, 2 * std::numbers::pi * frequency);
  const Index count = std::ssize(topology.branches), conducting = topology.conducting_branches;

  // The terminals' potentials for 1 V on each branch. The tree is two branches deep.
  MatrixXd potentials = MatrixXd::Zero(topology.terminals.size(), count);
  for (Index k = conducting; k < count; ++k) potentials(topology.branches[k].from, k) = 1;
  for (Index k = 0; k < conducting; ++k) {
    const auto [from, to] = topology.branches[k];
    potentials.row(to) = potentials.row(from);
    potentials(to, k) = -1;
  }
  const MatrixXd capacitors = terminal_capacitors(topology, values.capacitance);
  MatrixXd nodal = -capacitors;
  nodal.diagonal() = capacitors.rowwise().sum();
  const MatrixXd capacitance = potentials.transpose() * nodal * potentials;

  // The rows of the conducting branches are multiplied by their impedance, which may be singular.
  MatrixXcd series = MatrixXcd::Identity(count, count);
  if (conducting > 0) {
    series.topLeftCorner(conducting, conducting) = series_model(values).at(frequency);
  }
  MatrixXcd system = s * series * capacitance;
  system.diagonal().head(conducting).array() += 1;
  return system.partialPivLu().solve(series);
}

}  // namespace stray::netlist
