#include "stray/detail/reduced_circuit.h"

#include <numbers>

#include "core/dense.h"
#include "reduction/demands.h"

namespace stray::fitting {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// For the errors in Z and in R. The demands' tolerance is tightened until they are met.
constexpr double aim = 0.006, resistance_aim = 0.04, first_tolerance = 0.04;
constexpr int most_rounds = 5;

/// Between all ports, with currents c and voltages v:
///
///     ξ′ = −decays ξ + couplingsᵀ c,    v = resistance c + inductance c′ + couplings (signs ξ)
///
/// The states ξ are loops of eddy current, which have the sign −1, and charges.
struct Network {
  MatrixXd resistance, inductance, couplings;
  VectorXd decays, signs;
  MatrixXd inverse;  ///< the elastance that the branches have beside that
};

Network network_of(const PoleGrid& magnetic, const PoleGrid& elastance, const Tolerances& demands,
                   Index conducting, Index branches) {
  const Relaxations loops = fewest_relaxations(magnetic, demands.magnetic, 0, conducting),
                    dipoles = fewest_relaxations(elastance, demands.elastance, conducting,
                                                 branches - conducting);
  const MatrixXd& at_dc = dipoles.at_dc;
  const Index modes = at_dc.rows() - branches;
  const MatrixXd plates = at_dc.rightCols(modes) *
                          gram_orthonormalisation(at_dc.bottomRightCorner(modes, modes), 1e-12);
  const Index states = loops.poles.size() + dipoles.poles.size() + plates.cols();
  Network network{loops.at_dc + dipoles.slope + loops.couplings * loops.couplings.transpose(),
                  loops.slope,
                  MatrixXd(at_dc.rows(), states),
                  VectorXd::Zero(states),
                  VectorXd::Ones(states),
                  (at_dc - plates * plates.transpose()).topLeftCorner(branches, branches)};
  const Index eddies = loops.poles.size(), lossy = dipoles.poles.size();
  network.couplings.leftCols(eddies) = loops.couplings * loops.poles.cwiseSqrt().asDiagonal();
  network.couplings.middleCols(eddies, lossy) = dipoles.couplings;
  network.couplings.rightCols(plates.cols()) = plates;
  network.decays.head(eddies) = loops.poles, network.decays.segment(eddies, lossy) = dipoles.poles;
  network.signs.head(eddies).setConstant(-1);
  return network;
}

/// Shorts the modes, and takes the eigenvectors of what is left as the states.
ModalModel modal_form(const Network& network, Index branches) {
  const Index ports = network.resistance.rows(), modes = ports - branches;
  // Currents of the modes with unit inductance, and those of the branches that induce nothing in
  // them.
  const MatrixXd unit =
      gram_orthonormalisation(network.inductance.bottomRightCorner(modes, modes), 1e-12);
  const Index coils = unit.cols(), inner = network.decays.size(), states = inner + coils;
  MatrixXd own = MatrixXd::Zero(ports, coils), driven = MatrixXd::Identity(ports, branches);
  own.bottomRows(modes) = unit;
  driven -= own * (own.transpose() * network.inductance * driven);

  const MatrixXd voltages = network.couplings * network.signs.asDiagonal();
  MatrixXd a = MatrixXd::Zero(states, states), b(states, branches), c(branches, states);
  a.diagonal().head(inner) = -network.decays;
  a.topRightCorner(inner, coils) = network.couplings.transpose() * own;
  a.bottomLeftCorner(coils, inner) = -own.transpose() * voltages;
  a.bottomRightCorner(coils, coils) = -own.transpose() * network.resistance * own;
  b.topRows(inner) = network.couplings.transpose() * driven;
  b.bottomRows(coils) = -own.transpose() * network.resistance * driven;
  c.leftCols(inner) = driven.transpose() * voltages;
  c.rightCols(coils) = -b.bottomRows(coils).transpose();

  ModalModel model{RationalModel(branches)};
  model.inverse = network.inverse;
  model.constant = driven.transpose() * network.resistance * driven;
  model.proportional = driven.transpose() * network.inductance * driven;
  if (states == 0) return model;
  const auto [poles, vectors] = general_eigenpairs(std::move(a));
  b = solve(vectors, b), c *= vectors;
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

/// With the branches open and with them shorted; and in R, scaled to the same aim.
double error_of(const MatrixXcd& z, const MatrixXcd& wanted, Index conducting) {
  const VectorXd sizes = wanted.diagonal().cwiseAbs(), scales = sizes.cwiseSqrt().cwiseInverse();
  const auto shorted = [&](const MatrixXcd& open) {
    return solve_complex(scales.asDiagonal() * open * scales.asDiagonal(),
                         MatrixXcd::Identity(z.rows(), z.rows()));
  };
  const MatrixXcd y = shorted(wanted);
  return std::max({worst_entry((z - wanted).cwiseAbs(), sizes),
                   worst_entry((shorted(z) - y).cwiseAbs(), y.diagonal().cwiseAbs()),
                   aim / resistance_aim * worst_resistance(z - wanted, wanted, conducting)});
}

std::vector<double> in_radians(std::vector<double> frequencies) {
  for (double& frequency : frequencies) frequency *= 2 * std::numbers::pi;
  return frequencies;
}

}  // namespace

double worst_entry(const MatrixXd& errors, const VectorXd& sizes) {
  const VectorXd scales = (sizes.array() > 0).select(sizes.array().rsqrt(), 0);
  return errors.size() == 0
             ? 0
             : (scales.asDiagonal() * errors * scales.asDiagonal()).lpNorm<Eigen::Infinity>();
}

double worst_resistance(const MatrixXcd& errors, const MatrixXcd& z, Index conducting) {
  return worst_entry(errors.real().topLeftCorner(conducting, conducting),
                     z.diagonal().real().cwiseMax(1e-3 * z.diagonal().cwiseAbs()).head(conducting));
}

ModalModel reduced_circuit(const DarwinSamples& samples, const std::vector<double>& probes) {
  const std::vector<double> omega = in_radians(samples.frequencies);
  const PoleGrid magnetic(omega, samples.magnetic, samples.r_dc),
      elastance(omega, samples.elastance, samples.elastance_dc);
  const Index conducting = samples.conducting, branches = samples.branches;
  std::vector<MatrixXcd> wanted;
  for (const double probe : in_radians(probes)) {
    const MatrixXcd k = magnetic.at(probe) + elastance.at(probe) / std::complex<double>(0, probe);
    wanted.emplace_back(k.topRows(branches) * driven_currents(k, branches));
  }
  ModalModel model{RationalModel(branches)};
  double tolerance = first_tolerance;
  for (int round = 0; round < most_rounds; ++round) {
    const Tolerances demands =
        demands_of(magnetic, elastance, conducting, branches, in_radians(probes), tolerance);
    model = modal_form(network_of(magnetic.mixed(demands.mix), elastance.mixed(demands.mix),
                                  demands, conducting, branches),
                       branches);
    double error = 0;
    for (size_t k = 0; k < probes.size(); ++k)
      error = std::max(error, error_of(model.at(probes[k]), wanted[k], conducting));
    if (error < aim) break;
    tolerance *= std::clamp(0.9 * aim / error, 0.3, 0.65);
  }
  // Terms of kilohms add up to milliohms at DC, and their rounding would show.
  model.constant.topLeftCorner(conducting, conducting) +=
      samples.r_dc.topLeftCorner(conducting, conducting) -
      model.at(0).real().topLeftCorner(conducting, conducting);
  return model;
}

}  // namespace stray::fitting
