#include "stray/detail/reduced_circuit.h"

#include <numbers>

#include "reduction/tolerances.h"

namespace stray::fitting {
namespace {

/// Chosen: the errors in Z and in R to aim at. The tolerance is tightened until they are met.
constexpr double aim = 0.006, resistance_aim = 0.04, first_tolerance = 0.04;
constexpr int most_rounds = 5;

/// Between all ports, with currents c and voltages v:
///
///     ξ′ = −decays ξ + couplingsᵀ c,    v = resistance c + inductance c′ + couplings (signs ξ)
///
/// The states ξ are loops of eddy current, which have the sign −1, and charges.
struct StateCircuit {
  MatrixXd resistance, inductance, couplings;
  VectorXd decays, signs;
  MatrixXd inverse;  ///< the elastance that the branches have beside that
};

StateCircuit state_circuit(const PoleGrid& magnetic, const PoleGrid& elastance,
                           const Tolerances& tolerances, Index conducting, Index branches) {
  const Relaxations loops = fewest_relaxations(magnetic, tolerances.magnetic, 0, conducting),
                    dipoles = fewest_relaxations(elastance, tolerances.elastance, conducting,
                                                 branches - conducting);
  const MatrixXd& at_dc = dipoles.at_dc;
  const Index modes = at_dc.rows() - branches;
  const MatrixXd plates =
      at_dc.rightCols(modes) * gram_orthonormalisation(at_dc.bottomRightCorner(modes, modes));
  const Index states = loops.poles.size() + dipoles.poles.size() + plates.cols();
  StateCircuit circuit{loops.at_dc + dipoles.slope + loops.couplings * loops.couplings.transpose(),
                       loops.slope,
                       MatrixXd(at_dc.rows(), states),
                       VectorXd::Zero(states),
                       VectorXd::Ones(states),
                       (at_dc - plates * plates.transpose()).topLeftCorner(branches, branches)};
  const Index eddies = loops.poles.size(), lossy = dipoles.poles.size();
  circuit.couplings.leftCols(eddies) = loops.couplings * loops.poles.cwiseSqrt().asDiagonal();
  circuit.couplings.middleCols(eddies, lossy) = dipoles.couplings;
  circuit.couplings.rightCols(plates.cols()) = plates;
  circuit.decays.head(eddies) = loops.poles, circuit.decays.segment(eddies, lossy) = dipoles.poles;
  circuit.signs.head(eddies).setConstant(-1);
  return circuit;
}

/// Shorts the modes, and takes the eigenvectors of what is left as the states.
ModalModel modal_form(const StateCircuit& circuit, Index branches) {
  const Index ports = circuit.resistance.rows(), modes = ports - branches;
  // Currents of the modes with unit inductance, and those of the branches that induce nothing in
  // them.
  const MatrixXd unit = gram_orthonormalisation(circuit.inductance.bottomRightCorner(modes, modes));
  const Index coils = unit.cols(), inner = circuit.decays.size(), states = inner + coils;
  MatrixXd own = MatrixXd::Zero(ports, coils), driven = MatrixXd::Identity(ports, branches);
  own.bottomRows(modes) = unit;
  driven -= own * (own.transpose() * circuit.inductance * driven);

  const MatrixXd voltages = circuit.couplings * circuit.signs.asDiagonal();
  MatrixXd a = MatrixXd::Zero(states, states), b(states, branches), c(branches, states);
  a.diagonal().head(inner) = -circuit.decays;
  a.topRightCorner(inner, coils) = circuit.couplings.transpose() * own;
  a.bottomLeftCorner(coils, inner) = -own.transpose() * voltages;
  a.bottomRightCorner(coils, coils) = -own.transpose() * circuit.resistance * own;
  b.topRows(inner) = circuit.couplings.transpose() * driven;
  b.bottomRows(coils) = -own.transpose() * circuit.resistance * driven;
  c.leftCols(inner) = driven.transpose() * voltages;
  c.rightCols(coils) = -b.bottomRows(coils).transpose();

  ModalModel model(branches);
  model.inverse = circuit.inverse;
  model.constant = driven.transpose() * circuit.resistance * driven;
  model.proportional = driven.transpose() * circuit.inductance * driven;
  if (states == 0) return model;
  MatrixXd vectors;
  const VectorXcd poles = eigenvalues(std::move(a), &vectors);
  b = lu_solve(vectors, b), c *= vectors;
  const Index count = (poles.imag().array() >= 0).count();
  model.outputs.setZero(branches, count), model.inputs.setZero(count, branches);
  for (Index k = 0, state = 0; k < count; ++k, ++state) {
    const auto pole = poles(state);
    model.poles.emplace_back(std::min(pole.real(), 0.0), pole.imag());
    model.outputs.col(k).real() = c.col(state), model.inputs.row(k).real() = b.row(state);
    if (pole.imag() == 0) continue;
    ++state;
    model.outputs.col(k).imag() = c.col(state), model.inputs.row(k).imag() = -b.row(state);
    model.inputs.row(k) /= 2;
  }
  return model;
}

/// The impedance to reach at one frequency, and the admittance once Z has a unit diagonal.
class Probe {
 public:
  explicit Probe(const MatrixXcd& z)
      : z_(z), scales_(inverse_roots(z.diagonal().cwiseAbs())), y_(shorted(z)) {}

  /// With the branches open, with them shorted, and in R, which is scaled to the same aim.
  double error_of(const MatrixXcd& z, Index conducting) const {
    return std::max({relative_error(z, z_), relative_error(shorted(z), y_),
                     aim / resistance_aim * worst_resistance(z - z_, z_, conducting)});
  }

 private:
  MatrixXcd shorted(const MatrixXcd& z) const {
    return inverse_of(scales_.asDiagonal() * z * scales_.asDiagonal());
  }

  const MatrixXcd& z_;
  VectorXd scales_;
  MatrixXcd y_;
};

std::vector<double> in_radians(std::span<const double> frequencies) {
  std::vector<double> omegas;
  for (const double frequency : frequencies) omegas.push_back(2 * std::numbers::pi * frequency);
  return omegas;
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

ModalModel reduced_circuit(const DarwinSamples& samples, const std::vector<double>& probes) {
  const std::vector<double> omega = in_radians(samples.frequencies);
  const PoleGrid magnetic(omega, samples.magnetic), elastance(omega, samples.elastance);
  const Index conducting = samples.conducting, branches = samples.branches;
  const ErrorBudget budget(magnetic, elastance, conducting, branches, in_radians(probes));
  const std::vector<Probe> wanted(budget.impedances.begin(), budget.impedances.end());
  ModalModel model(branches);
  double tolerance = first_tolerance;
  for (int round = 0; round < most_rounds; ++round) {
    const Tolerances tolerances = budget.at(tolerance);
    model =
        modal_form(state_circuit(magnetic.mixed(tolerances.mix), elastance.mixed(tolerances.mix),
                                 tolerances, conducting, branches),
                   branches);
    double error = 0;
    for (size_t k = 0; k < probes.size(); ++k)
      error = std::max(error, wanted[k].error_of(model.at(probes[k]), conducting));
    if (error < aim) break;
    tolerance *= std::clamp(0.9 * aim / error, 0.3, 0.65);
  }
  // Terms of kilohms add up to milliohms at DC, and their rounding would show.
  model.constant.topLeftCorner(conducting, conducting) +=
      magnetic.at_dc.topLeftCorner(conducting, conducting) -
      model.at(0).real().topLeftCorner(conducting, conducting);
  return model;
}

}  // namespace stray::fitting
