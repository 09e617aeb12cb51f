// Foster's form, Z = R_dc + s L + Σ w wᵀ z(s). The vectors w diagonalise the rise in R and the fall
// in L together. Each section z is a resistor and an inductor in parallel, with Re z = 1 at the
// given frequency. Above a core's resonance the reactance is negative, and z has a capacitor too.
#include "stray/detail/two_point_model.h"

#include <numbers>

#include "core/algebra.h"

namespace stray::fitting {
namespace {

/// Chosen. A rise in R below this share of it gets no section.
constexpr double least_rise = 1e-4;

/// Chosen. A section's corner is at most this many times the frequency. A higher one would rest on
/// a fall in L that is smaller than the solution's error.
constexpr double highest_corner = 10;

/// Adds w wᵀ z(s), with z(jω) = 1 + j `reactance`. `inductance` is what it should have at DC.
void add_section(const VectorXd& w, double reactance, double inductance, double omega,
                 ModalModel& model) {
  const double conductance = 1 / (1 + reactance * reactance), susceptance = reactance * conductance;
  const double coil = std::max(inductance, 1 / (highest_corner * omega));
  RationalModel section(1);
  const auto add_pole = [&](Complex pole, Complex residue) {
    section.poles.push_back(pole);
    section.residues.emplace_back(MatrixXcd::Constant(1, 1, residue));
  };
  // Without a capacitor, the inductance at DC is 1 / (ω susceptance), which may be twice too large.
  if (reactance > 1 || 2 * omega * coil * susceptance > 1) {
    section.constant(0, 0) = 1 / conductance;
    add_pole(-reactance * omega, -reactance * omega / conductance);
  } else {
    // z = s / (C (s − p₁) (s − p₂))
    const double capacitance = (1 / (omega * coil) - susceptance) / omega;
    const double decay = conductance / (2 * capacitance), product = 1 / (coil * capacitance);
    const Complex root = std::sqrt(Complex(decay * decay - product));
    add_pole(root - decay, (root - decay) / (2 * capacitance * root));
    if (root.imag() == 0) add_pole(-root - decay, (root + decay) / (2 * capacitance * root));
  }
  model.add(ModalModel(section), w.transpose());
}

/// The least inductance that `currents` must be given for `l` to become positive semidefinite, if
/// the `others` get none. It is the negative part of their Schur complement.
MatrixXd shortfall(const MatrixXd& l, const MatrixXd& currents, const MatrixXd& others) {
  MatrixXd own = currents.transpose() * l * currents;
  if (others.cols() > 0) {
    const MatrixXd mutual = currents.transpose() * l * others *
                            gram_orthonormalisation(others.transpose() * l * others);
    own -= mutual * mutual.transpose();
  }
  return nearest_semidefinite(own) - own;
}

}  // namespace

ModalModel two_point_model(const SeriesValues& at_dc, const SeriesValues& at_frequency,
                           double frequency) {
  const auto& [r, l] = at_frequency;
  ModalModel model(r.rows());
  model.constant = at_dc.r, model.proportional = l;
  if (frequency == 0 || r.isZero(0)) return model;
  const double omega = 2 * std::numbers::pi * frequency;
  const VectorXd scales =
      (at_dc.l.diagonal().array() > 0).select(at_dc.l.diagonal().array().rsqrt(), 1);
  const auto made_semidefinite = [&](const MatrixXd& inductance) -> MatrixXd {
    const VectorXd back = scales.cwiseInverse();
    return back.asDiagonal() *
           nearest_semidefinite(scales.asDiagonal() * inductance * scales.asDiagonal()) *
           back.asDiagonal();
  };

  // The columns of `currents` each lose one watt more than at DC, and `vectors` are their duals.
  const MatrixXd unit = gram_orthonormalisation(r);
  const auto [rises, mixes] = symmetric_eigenpairs(unit.transpose() * (r - at_dc.r) * unit);
  const Index count = (rises.array() > least_rise).count();
  if (count == 0) {
    model.proportional = made_semidefinite(l);
    return model;
  }
  const VectorXd roots = rises.tail(count).cwiseSqrt();
  MatrixXd currents = unit * mixes.rightCols(count) * roots.cwiseInverse().asDiagonal();
  MatrixXd vectors = r * unit * mixes.rightCols(count) * roots.asDiagonal();
  const auto diagonalise = [&](const MatrixXd& matrix) {
    const auto [values, rotation] = symmetric_eigenpairs(currents.transpose() * matrix * currents);
    currents *= rotation, vectors *= rotation;
    return VectorXd(values);
  };

  // A section with the time constant τ has the inductance 1 / (ω² τ) at ω, and τ more at DC.
  const VectorXd times = diagonalise(at_dc.l - l).cwiseMax(1 / (highest_corner * omega));
  const MatrixXd left =
      l - vectors * (omega * omega * times).cwiseInverse().asDiagonal() * vectors.transpose();
  const MatrixXd others = unit * mixes.leftCols(rises.size() - count);
  model.proportional =
      made_semidefinite(left + vectors * shortfall(left, currents, others) * vectors.transpose());
  const VectorXd reactances = diagonalise(omega * (l - model.proportional));
  const VectorXd inductances =
      (currents.transpose() * (at_dc.l - model.proportional) * currents).diagonal();
  for (Index k = 0; k < count; ++k)
    add_section(vectors.col(k), reactances(k), inductances(k), omega, model);
  return model;
}

}  // namespace stray::fitting
