#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "builder.h"
#include "stray/netlist/synthesis.h"

namespace stray::netlist {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

/// A capacitance or a mutual resistance below this share of the self terms is rounding noise.
constexpr double negligible = 1e-9;

/// Ohms. Below this, a conductor's leak would be lost in rounding beside the resistor.
constexpr double least_resistor = 1e-5;

/// The capacitors between each two terminals, and on the diagonal those to ref.
MatrixXd terminal_capacitors(const Topology& topology, MatrixXd maxwell) {
  const auto& owners = topology.terminal_conductors;
  const Index terminals = std::ssize(owners);
  MatrixXd capacitors = MatrixXd::Zero(terminals, terminals);
  if (maxwell.size() == 0) return capacitors;
  // A conductor without a terminal keeps no charge.
  for (Index k = 0; k < maxwell.rows(); ++k) {
    if (std::ranges::count(owners, k) > 0 || !(maxwell(k, k) > 0)) continue;
    const Eigen::VectorXd column = maxwell.col(k);
    maxwell -= column * column.transpose() / column(k);
  }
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

/// Returns the least resistor. A mutual resistance is a current source across the self resistance.
double add_branches(Builder& builder, const Topology& topology, const LumpedValues& values) {
  const Index count = topology.conducting_branches;
  MatrixXd resistance = values.resistance;
  resistance.diagonal() = resistance.diagonal().cwiseMax(least_resistance);
  const auto resistor = [&](Index k) {
    return resistance(k, k) < least_resistor ? 1 : resistance(k, k);
  };
  const auto gain = [&](Index row, Index column) {
    if (row == column) return resistance(row, row) / resistor(row) - 1;
    const double least = negligible * std::sqrt(resistance(row, row) * resistance(column, column));
    return std::abs(resistance(row, column)) > least ? resistance(row, column) / resistor(row) : 0;
  };

  std::vector<std::string> sensors(count);
  std::vector<std::pair<std::string, std::string>> resistors, coils;
  double least = 1;
  for (Index k = 0; k < count; ++k) {
    const auto node = [&](char letter) {
      return builder.inner(fmt::format("{}{}", letter, k + 1));
    };
    std::string from = builder.pin(topology.branches[k].from);
    const std::string to = builder.pin(topology.branches[k].to);
    builder.heading(fmt::format("branch {}: from {} to {}", k + 1, from, to));
    bool sensed = false;
    for (Index row = 0; row < count; ++row) sensed |= gain(row, k) != 0;
    if (sensed) {
      sensors[k] = builder.add('V', {from, node('i')}, 0);
      from = node('i');
    }
    coils.emplace_back(values.inductance(k, k) > 0 ? node('l') : to, to);
    resistors.emplace_back(from, coils[k].first);
    builder.add('R', {from, coils[k].first}, resistor(k));
    least = std::min(least, resistor(k));
    if (gain(k, k) == 0) continue;
    builder.heading(fmt::format("leaves {:.4g} ohm of the resistor above", resistance(k, k)));
    builder.add('F', {coils[k].first, from, sensors[k]}, gain(k, k));
  }
  builder.heading("inductance of each branch, and their coupling");
  builder.add_inductors(values.inductance, coils);
  builder.heading("mutual resistance: the gain times the resistor that the source lies across");
  for (Index row = 0; row < count; ++row) {
    for (Index column = 0; column < count; ++column) {
      if (row == column) continue;
      builder.add('F', {resistors[row].second, resistors[row].first, sensors[column]},
                  gain(row, column));
    }
  }
  return least;
}

}  // namespace

Circuit lumped_circuit(const std::string& name, const Topology& topology,
                       const LumpedValues& values) {
  Builder builder(name, topology.terminals);
  const double least = add_branches(builder, topology, values);

  const MatrixXd capacitors = terminal_capacitors(topology, values.capacitance);
  builder.heading("capacitance, shared equally among each conductor's terminals");
  for (Index a = 0; a < capacitors.rows(); ++a) {
    for (Index b = a; b < capacitors.rows(); ++b) {
      builder.add('C', {builder.pin(a), builder.pin(a == b ? ref_pin : b)}, capacitors(a, b));
    }
  }

  const double leak = values.capacitance.size() == 0
                          ? anchor
                          : std::min(insulation, std::pow(10, 14 + std::floor(std::log10(least))));
  builder.heading("a DC path for each conductor");
  std::set<int> held;
  for (size_t k = 0; k < topology.terminals.size(); ++k) {
    if (!held.insert(topology.terminal_conductors[k]).second) continue;
    builder.add('R', {builder.pin(k), builder.pin(ref_pin)}, leak);
  }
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
    series.topLeftCorner(conducting, conducting) = values.resistance + s * values.inductance;
  }
  MatrixXcd system = s * series * capacitance;
  system.diagonal().head(conducting).array() += 1;
  return system.partialPivLu().solve(series);
}

}  // namespace stray::netlist
