#include "stray/detail/reduced_circuit.h"

#include <algorithm>
#include <numeric>
#include <random>

#include "reduction/foster_fit.h"
#include "reduction/pole_grid.h"
#include "stray/units.h"

namespace stray::fitting {
namespace {

/// Chosen: the errors in Z and in R to aim at. The tolerances are tightened where they are missed.
constexpr double aim = 0.008, resistance_aim = 0.04;
constexpr int most_rounds = 6, partial_wirings = 4;

/// Chosen. An entry below this share of the largest is rounding.
constexpr double rounding = 1e-11;

std::vector<Index> numbers(Index first, Index end) {
  std::vector<Index> all(end - first);
  std::iota(all.begin(), all.end(), first);
  return all;
}

/// The error of an impedance with all branches open, with all or some shorted, and at the ports.
class WiredError {
 public:
  WiredError(const ReductionGoals& goals, Index conducting)
      : goals_(goals), from_tree_(inverse(goals.tree)), conducting_(conducting) {
    std::mt19937 generator(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): results must repeat.
    for (auto& [order, open] : wirings_) {
      std::vector<Index> shorted;
      for (Index k = 0; k < from_tree_.rows(); ++k)
        (generator() % 2 == 0 ? order : shorted).push_back(k);
      open = std::ssize(order);
      order.insert(order.end(), shorted.begin(), shorted.end());
    }
  }

  /// The impedance in each wiring, with the scales of `wanted`. Below the lowest frequency, only
  /// the conducting branches count.
  std::vector<MatrixXcd> views(const MatrixXcd& z, const MatrixXcd& wanted,
                               double frequency) const {
    const bool has_charges = frequency >= goals_.lowest;
    const Index count = has_charges ? z.rows() : conducting_;
    const VectorXd scales = inverse_roots(wanted.diagonal().cwiseAbs()).head(count);
    const MatrixXcd own = z.topLeftCorner(count, count),
                    back = from_tree_.topLeftCorner(count, count),
                    scaled = scales.asDiagonal() * own * scales.asDiagonal();
    std::vector<MatrixXcd> seen{own, back.transpose() * own * back, inverse_of(scaled)};
    if (!has_charges) return seen;
    for (const auto& [order, open] : wirings_)
      seen.push_back(schur_complement(scaled(order, order), open));
    if (goals_.at_ports) seen.push_back(goals_.at_ports(seen[1], frequency));
    return seen;
  }

  /// `right` are the views of the wanted impedance. The error in R is scaled to the same aim.
  double operator()(const MatrixXcd& z, const MatrixXcd& wanted,
                    const std::vector<MatrixXcd>& right, double frequency) const {
    const std::vector<MatrixXcd> got = views(z, wanted, frequency);
    double error = 0;
    for (size_t k = 0; k < got.size(); ++k) {
      error = std::max(error, relative_error(got[k], right[k]));
      if (k < 2)
        error = std::max(error, aim / resistance_aim *
                                    worst_resistance(got[k] - right[k], right[k], conducting_));
    }
    return error;
  }

 private:
  const ReductionGoals& goals_;
  MatrixXd from_tree_;
  Index conducting_;
  /// The branches with the open ones first, and how many those are.
  std::array<std::pair<std::vector<Index>, Index>, partial_wirings> wirings_;
};

/// The branches of the `tree`, and the modes that have no mutual L or C at the top of the band.
/// Each mode has a reactance of its capacitance of 1 Ω there.
MatrixXd natural_ports(const DarwinValue& at_top, const MatrixXd& tree, Index conducting) {
  const Index branches = tree.rows(), modes = at_top.magnetic.rows() - branches;
  const MatrixXd unit = gram_orthonormalisation(
      at_top.elastance.real().bottomRightCorner(modes, modes) / at_top.omega);
  const MatrixXd reactances = at_top.magnetic.imag().bottomRightCorner(modes, modes);
  MatrixXd mix = MatrixXd::Zero(branches + modes, branches + unit.cols());
  mix.topLeftCorner(branches, branches) = tree;
  mix.bottomRightCorner(modes, unit.cols()) =
      unit * symmetric_eigenpairs(unit.transpose() * reactances * unit).vectors.rowwise().reverse();
  // Between two terminals that are one node, there is nothing to fit.
  const VectorXd sizes = (mix.transpose() * at_top.magnetic * mix).diagonal().cwiseAbs();
  for (Index k = 0; k < conducting; ++k) {
    if (sizes(k) < rounding * sizes.head(conducting).maxCoeff()) mix.col(k).setZero();
  }
  return mix;
}

/// In rad/s, with each conductor tied to `ref` at one terminal.
double lowest_resonance(const DarwinValue& at_top, Index conducting) {
  const Index count = at_top.magnetic.rows() - conducting;
  const double lc =
      largest_ratio(at_top.magnetic.imag().bottomRightCorner(count, count) / at_top.omega,
                    at_top.elastance.real().bottomRightCorner(count, count));
  return 1 / std::sqrt(std::max(lc, 1e-200));
}

/// Fits both halves of the circuit at the frequencies of the `values`.
void fit_circuit(const std::vector<DarwinValue>& values, const MatrixXd& r_dc,
                 const Tolerances& tolerances, ReducedCircuit& circuit) {
  const Index conducting = circuit.conducting;
  VectorXd omega(values.size());
  for (Index k = 0; const DarwinValue& value : values) omega(k++) = value.omega;
  // Leaving out a mode causes an error of its stored energy.
  const VectorXd mode_errors = (tolerances.currents.imaginary.cwiseAbs2() *
                                (circuit.top * omega.cwiseInverse()).asDiagonal())
                                   .rowwise()
                                   .maxCoeff();
  std::vector<Index> ports = numbers(0, mode_errors.size());
  std::erase_if(
      ports, [&](Index k) { return k >= circuit.branches && mode_errors(k) < negligible_share; });
  const std::vector<Index> plates(ports.begin() + conducting, ports.end());

  std::vector<MatrixXcd> impedances, admittances;
  for (const auto& [own, magnetic, elastance] : values) {
    impedances.emplace_back(magnetic(ports, ports));
    admittances.emplace_back(Complex(0, own) * inverse_of(elastance(plates, plates)));
  }
  MatrixXd at_dc = MatrixXd::Zero(std::ssize(ports), std::ssize(ports));
  const VectorXd roots = r_dc.diagonal().cwiseAbs().cwiseSqrt();
  at_dc.topLeftCorner(conducting, conducting) =
      (r_dc.array().abs() > 100 * rounding * (roots * roots.transpose()).array()).select(r_dc, 0);
  circuit.impedance = fit_foster(omega, impedances, at_dc, tolerances.currents.of_ports(ports));
  circuit.admittance =
      fit_foster(omega, admittances, MatrixXd::Zero(std::ssize(plates), std::ssize(plates)),
                 tolerances.voltages.of_ports(plates));
}

}  // namespace

double worst_entry(const MatrixXd& errors, const VectorXd& sizes) {
  const VectorXd scales = inverse_roots(sizes);
  return errors.size() == 0
             ? 0
             : (scales.asDiagonal() * errors * scales.asDiagonal()).lpNorm<Eigen::Infinity>();
}

double relative_error(const MatrixXcd& z, const MatrixXcd& wanted) {
  return worst_entry((z - wanted).cwiseAbs(), wanted.diagonal().cwiseAbs());
}

double worst_resistance(const MatrixXcd& errors, const MatrixXcd& z, Index conducting) {
  return worst_entry(errors.real().topLeftCorner(conducting, conducting),
                     z.diagonal().real().cwiseMax(1e-3 * z.diagonal().cwiseAbs()).head(conducting));
}

MatrixXcd ReducedCircuit::at(double frequency) const {
  MatrixXcd k = impedance.at(angular(frequency));
  const Index plates = k.rows() - conducting;
  k.bottomRightCorner(plates, plates) += inverse_of(admittance.at(angular(frequency)));
  return schur_complement(k, branches);
}

ReducedCircuit reduced_circuit(const DarwinSamples& samples, const ReductionGoals& goals) {
  const std::vector<double>& probes = goals.probes;
  std::vector<double> omega;
  for (const double frequency : samples.frequencies) omega.push_back(angular(frequency));
  PoleGrid magnetic(omega, samples.magnetic), elastance(omega, samples.elastance);
  const auto value_at = [&](double own) {
    return DarwinValue{own, magnetic.at(own), elastance.at(own)};
  };
  ReducedCircuit circuit{samples.conducting, samples.branches, omega.back()};
  const Index conducting = samples.conducting;
  const DarwinValue at_top = value_at(circuit.top);
  const double resonance = lowest_resonance(at_top, conducting);
  const MatrixXd mix = natural_ports(at_top, goals.tree, conducting);
  magnetic = magnetic.mixed(mix), elastance = elastance.mixed(mix);

  // The fit is at the samples' frequencies, and each takes the weights of the probes nearest to it.
  std::vector<DarwinValue> values;
  for (const double own : std::span(omega).subspan(1)) values.push_back(value_at(own));
  const auto count = std::ssize(values);
  Tolerances tolerances(mix.cols(), count);
  std::vector<Index> columns;
  std::vector<MatrixXcd> wanted;
  for (const double probe : probes) {
    const auto distance = [&](const DarwinValue& value) {
      return std::abs(std::log(value.omega / (angular(probe))));
    };
    columns.push_back(std::ranges::min_element(values, {}, distance) - values.begin());
    wanted.push_back(
        tolerances.include(value_at(angular(probe)), samples.branches, resonance, columns.back()));
  }
  for (Index k = 0; k + 1 < count && values[k + 1].omega < angular(goals.lowest); ++k)
    tolerances.voltages.real.col(k).setZero(), tolerances.voltages.imaginary.col(k).setZero();

  const WiredError error_of(goals, conducting);
  std::vector<std::vector<MatrixXcd>> right;
  for (size_t k = 0; k < probes.size(); ++k)
    right.push_back(error_of.views(wanted[k], wanted[k], probes[k]));
  ReducedCircuit best;
  double least = HUGE_VAL;
  for (int round = 0; round < most_rounds && least > aim; ++round) {
    fit_circuit(values, magnetic.at_dc.topLeftCorner(conducting, conducting), tolerances, circuit);
    VectorXd errors = VectorXd::Zero(count);
    for (size_t k = 0; k < probes.size(); ++k)
      errors(columns[k]) = std::max(
          errors(columns[k]), error_of(circuit.at(probes[k]), wanted[k], right[k], probes[k]));
    if (round == 0 || errors.maxCoeff() < least) best = circuit, least = errors.maxCoeff();
    VectorXd factors(count);
    for (Index k = 0; k < count; ++k) {
      const Index first = std::max<Index>(k - 2, 0), end = std::min(k + 3, count);
      const double worst = errors.segment(first, end - first).maxCoeff();
      factors(k) = worst > aim ? std::min(1.5 * worst / aim, 4.0) : 1;
    }
    tolerances.tighten(factors);
  }
  return best;
}

}  // namespace stray::fitting
