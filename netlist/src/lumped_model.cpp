#include "stray/detail/lumped_model.h"

#include <algorithm>
#include <set>

#include "skin_ladder.h"
#include "stray/detail/dense.h"
#include "stray/detail/two_point_model.h"
#include "stray/units.h"

namespace stray::netlist {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Form = LumpedModel::Form;

// All of these numbers are chosen.
/// Ohms and henries. They stand in for none, since SPICE cannot solve a loop of ideal inductors.
constexpr double stand_in_resistance = 1e-6, least_inductance = 1e-18;
/// A capacitance or a conductance below this share of the self terms is rounding.
constexpr double rounding = 1e-9;
/// A resistor of the mesh that carries less than this share of any current is left out. So are
/// a conductor's weakest capacitors to others, up to this share of its capacitance.
constexpr double weak_resistor = 1e-4, weak_capacitors = 0.01;
/// The Q of a capacitor with the least inductance of an arm. Such resonances lie above the band in
/// which the circuit holds. Undamped, they give a transient false peaks of hundreds of volts.
constexpr double inner_quality = 8;
/// With more pins than this, a conductor's capacitance lies at its centre instead of at each pin.
constexpr int most_capacitive_pins = 8;

/// Moves each conductor's centre to the pin with the least inductance to its others, which makes
/// the couplings weaker. Returns the given branches' currents for 1 A in each arm.
MatrixXd centre_stars(const MatrixXd& l, std::vector<Branch>& arms) {
  MatrixXd routes = MatrixXd::Identity(l.rows(), l.rows());
  std::set<int> firsts;
  for (const Branch& arm : arms) firsts.insert(arm.from);
  const std::vector<Branch> given = arms;
  for (const int first : firsts) {
    std::vector<int> own;
    for (int k = 0; k < std::ssize(given); ++k) {
      if (given[k].from == first) own.push_back(k);
    }
    const auto growth = [&](int k) {
      return static_cast<double>(own.size() + 1) * l(k, k) - 2 * l.col(k)(own).sum();
    };
    const int centre = std::ranges::min(own, {}, growth);
    if (growth(centre) > -1e-6 * l(centre, centre)) continue;
    for (const int k : own) {
      arms[k] = {given[centre].to, k == centre ? first : given[k].to};
      routes(centre, k) = -1;
    }
  }
  return routes;
}

/// Arms × terminals: the voltage of each arm.
MatrixXd incidence_of(const std::vector<Branch>& arms, Index terminals) {
  MatrixXd incidence = MatrixXd::Zero(std::ssize(arms), terminals);
  for (Index k = 0; const auto [from, to] : arms) incidence(k, from) = 1, incidence(k++, to) = -1;
  return incidence;
}

MatrixXd resistor_mesh(const MatrixXd& r_dc, const LumpedModel& model) {
  const auto& owners = model.topology.terminal_conductors;
  const MatrixXd incidence = incidence_of(model.arms, std::ssize(owners));
  const MatrixXd nodal = incidence.transpose() * inverse(r_dc) * incidence;
  MatrixXd mesh = MatrixXd::Zero(nodal.rows(), nodal.cols());
  for (Index a = 0; a < mesh.rows(); ++a) {
    for (Index b = 0; b < a; ++b) {
      if (owners[a] != owners[b]) continue;
      const Eigen::VectorXd route = incidence.col(a).cwiseMin(0) - incidence.col(b).cwiseMin(0);
      const double least = weak_resistor / route.dot(r_dc * route), own = -nodal(a, b);
      mesh(a, b) = mesh(b, a) = model.form == Form::complete ? std::max(own, least)
                                : std::abs(own) > least      ? own
                                                             : 0;
    }
  }
  return mesh;
}

/// Between conductors, and on the diagonal to `ref`.
MatrixXd partial_capacitances(const MatrixXd& maxwell, Form form) {
  MatrixXd partial = -maxwell;
  partial.diagonal() = maxwell.rowwise().sum();
  const Eigen::VectorXd own = maxwell.diagonal();
  const MatrixXd least =
      rounding * own.replicate(1, own.size()).cwiseMin(own.transpose().replicate(own.size(), 1));
  if (form == Form::complete) return partial.cwiseMax(least);
  partial = (partial.array().abs() > least.array()).select(partial, 0);
  std::vector<std::pair<Index, Index>> pairs;
  for (Index a = 0; a < own.size(); ++a) {
    for (Index b = 0; b < a; ++b) pairs.emplace_back(a, b);
  }
  std::ranges::stable_sort(
      pairs, {}, [&](const auto& pair) { return std::abs(partial(pair.first, pair.second)); });
  Eigen::VectorXd spare = weak_capacitors * own;
  for (const auto& [a, b] : pairs) {
    const double size = std::abs(partial(a, b));
    if (size > std::min(spare(a), spare(b))) continue;
    spare(a) -= size, spare(b) -= size;
    partial(a, b) = partial(b, a) = 0;
  }
  return partial;
}

MatrixXd terminal_capacitors(const MatrixXd& maxwell, const LumpedModel& model) {
  const auto& owners = model.topology.terminal_conductors;
  const Index terminals = std::ssize(owners);
  MatrixXd capacitors = MatrixXd::Zero(terminals, terminals);
  if (maxwell.size() == 0) return capacitors;
  const MatrixXd partial = partial_capacitances(without_floating(maxwell, owners), model.form);
  Eigen::VectorXd shares(terminals);
  for (int k = 0; k < terminals; ++k) {
    const auto siblings = static_cast<double>(std::ranges::count(owners, owners[k]));
    const bool is_centre = std::ranges::count(model.arms, k, &Branch::to) == 0;
    shares(k) = terminals <= most_capacitive_pins ? 1 / siblings : is_centre ? 1 : 0;
  }
  for (Index a = 0; a < terminals; ++a) {
    capacitors(a, a) = shares(a) * partial(owners[a], owners[a]);
    for (Index b = 0; b < a; ++b) {
      if (owners[a] != owners[b])
        capacitors(a, b) = capacitors(b, a) = shares(a) * shares(b) * partial(owners[a], owners[b]);
    }
  }
  return capacitors;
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

LumpedModel::LumpedModel(Topology given, const LumpedValues& values, Form its_form)
    : topology(std::move(given)),
      form(its_form),
      conductors(values.conductors),
      arms(topology.branches.begin(), topology.branches.begin() + topology.conducting_branches) {
  const Index count = topology.conducting_branches;
  // Moving the centre back is the same change again.
  to_arms = form == Form::smallest ? centre_stars(values.inductance, arms)
                                   : MatrixXd::Identity(count, count);
  const fitting::SeriesValues own{values.resistance, values.inductance},
      at_dc = values.frequency > 0
                  ? fitting::SeriesValues{values.resistance_at_dc, values.inductance_at_dc}
                  : own;
  const auto of_arms = [&](const fitting::SeriesValues& series) {
    fitting::SeriesValues moved{to_arms.transpose() * series.r * to_arms,
                                to_arms.transpose() * series.l * to_arms};
    moved.l.diagonal().array() += rounding * moved.l.diagonal().array().abs() + least_inductance;
    const MatrixXd margin = stand_in_resistance / 1000 * MatrixXd::Identity(count, count);
    if (!cholesky(at_dc.r - margin)) moved.r += 1000 * margin;
    return moved;
  };
  const MatrixXcd loops =
      values.loops.size() > 0 ? to_arms * values.loops : MatrixXcd::Zero(count, 0).eval();
  const fitting::SeriesValues arms_at_dc = of_arms(at_dc);
  if (auto found = skin_ladder(arms_at_dc, of_arms(own), angular(values.frequency), loops,
                               form == Form::smallest)) {
    inductance = std::move(found->inductance), ladder = std::move(found->sections);
    if (!values.resistance.isZero(0)) least_arm = inductance.diagonal().minCoeff();
    set_mesh(resistor_mesh(arms_at_dc.r, *this));
  } else {
    two_point = fitting::two_point_model(at_dc, own, values.frequency);
  }
  capacitors = terminal_capacitors(values.capacitance, *this);
}

void LumpedModel::set_mesh(MatrixXd conductances) {
  mesh = std::move(conductances);
  std::vector<int> ends;
  for (const Branch& arm : arms) ends.push_back(arm.to);
  MatrixXd nodal = -mesh;
  nodal.diagonal() = mesh.rowwise().sum();
  resistance = inverse(nodal(ends, ends));
}

double LumpedModel::damping_of(double farads) const {
  return farads > 0 ? std::sqrt(least_arm / farads) / inner_quality : 0;
}

MatrixXcd LumpedModel::series_at(double frequency) const {
  if (two_point) return two_point->at(frequency);
  MatrixXcd z = resistance + std::complex<double>(0, angular(frequency)) * inductance;
  for (const LadderSection& section : ladder) z += section.at(angular(frequency));
  return to_arms.transpose() * z * to_arms;
}

MatrixXcd LumpedModel::at(double frequency) const {
  const std::complex<double> s(0, angular(frequency));
  const Index count = std::ssize(topology.branches), conducting = topology.conducting_branches;

  // The terminals' potentials for 1 V on each branch. The tree is two branches deep.
  MatrixXd potentials = MatrixXd::Zero(topology.terminals.size(), count);
  for (Index k = conducting; k < count; ++k) potentials(topology.branches[k].from, k) = 1;
  for (Index k = 0; k < conducting; ++k) {
    const auto [from, to] = topology.branches[k];
    potentials.row(to) = potentials.row(from);
    potentials(to, k) = -1;
  }
  const MatrixXcd damped = capacitors.unaryExpr(
      [&](double farads) { return farads / (1.0 + s * farads * damping_of(farads)); });
  MatrixXcd nodal = -damped;
  nodal.diagonal() = damped.rowwise().sum();
  const MatrixXcd capacitance = potentials.transpose() * nodal * potentials;

  // The rows of the conducting branches are multiplied by their impedance, which may be singular.
  MatrixXcd series = MatrixXcd::Identity(count, count);
  series.topLeftCorner(conducting, conducting) = series_at(frequency);
  MatrixXcd system = s * series * capacitance;
  system.diagonal().head(conducting).array() += 1;
  return lu_solve_complex(system, series);
}

}  // namespace stray::netlist
