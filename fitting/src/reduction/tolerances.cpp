#include "reduction/tolerances.h"

#include <algorithm>
#include <cmath>

namespace stray::fitting {
namespace {

// All of these numbers are chosen.
/// The tolerated error in |Z|, at any frequency.
constexpr double impedance_share = 0.006;
/// On a resonance, Z is set by the loss. So from a little below the first one, the error in both R
/// and X must be a small share of the loss. A sharper resonance is treated as if it had this Q.
constexpr double resonant_share = 0.006, highest_quality = 1e5;
/// Further below, R may be as far off as the field solution usually is. X stays close, since a
/// chain of several conductors resonates lower than any of them does.
constexpr double loss_share = 0.05, reactance_share = 5e-4;
/// Far below, a dielectric's loss only has to be roughly right.
constexpr double dielectric_slack = 8;

/// The mixes of the currents x that are orthonormal in the `allowed` power.
MatrixXcd unit_mixes(const MatrixXcd& x, const MatrixXd& allowed) {
  const MatrixXcd powers = x.adjoint() * (allowed.cast<Complex>() * x);
  const VectorXd scales = inverse_roots(powers.diagonal().real());
  const auto [values, vectors] =
      hermitian_eigenpairs(scales.asDiagonal() * powers * scales.asDiagonal());
  return scales.asDiagonal() * vectors * inverse_roots(values.cwiseMax(1e-12)).asDiagonal();
}

}  // namespace

Tolerances::Tolerances(Index ports, Index frequencies)
    : currents{MatrixXd::Zero(ports, frequencies), MatrixXd::Zero(ports, frequencies)},
      voltages(currents) {}

MatrixXcd Tolerances::include(const DarwinValue& value, Index branches, double resonance,
                              Index column) {
  const auto& [omega, magnetic, elastance] = value;
  const MatrixXcd k = magnetic + elastance / Complex(0, omega), x = shorted_currents(k, branches);
  const MatrixXd dielectric = elastance.imag() / omega,
                 stored = magnetic.imag() + elastance.real() / omega;
  const double below = std::clamp(resonance / omega / 1.2 - 1, 0.0, 1.0),
               slack = std::clamp(resonance / omega / 6, 1.0, dielectric_slack);
  const MatrixXd of_loss = std::lerp(resonant_share, loss_share, below) *
                           (magnetic.real() + slack * dielectric + stored / highest_quality);
  const MatrixXcd whole = unit_mixes(x, impedance_share * (magnetic.real() + dielectric + stored)),
                  real = unit_mixes(x, of_loss),
                  imaginary = unit_mixes(x, of_loss + below * reactance_share * stored);
  const auto raise = [&](Weights& weights, const MatrixXcd& driven) {
    const VectorXd common = (driven * whole).rowwise().squaredNorm();
    for (const auto& [own, mixes] :
         {std::pair{&weights.real, &real}, {&weights.imaginary, &imaginary}})
      own->col(column) = own->col(column).cwiseMax(
          (common + (driven * *mixes).rowwise().squaredNorm()).cwiseSqrt());
  };
  raise(currents, x);
  raise(voltages, elastance * x / omega);
  return k.topRows(branches) * x;
}

void Tolerances::tighten(const VectorXd& factors) {
  for (MatrixXd* weights :
       {&currents.real, &currents.imaginary, &voltages.real, &voltages.imaginary})
    *weights *= factors.cwiseSqrt().asDiagonal();
}

}  // namespace stray::fitting
