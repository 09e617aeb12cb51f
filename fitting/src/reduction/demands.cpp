#include "reduction/demands.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/dense.h"
#include "core/vector_fitting.h"

namespace stray::fitting {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

/// Far below the resonances, the loss may be so many times further off, and this share of the
/// electric energy counts as loss too. The step to that takes a decade.
constexpr double slack_below = 2, energy_share = 0.3;

/// A sharper resonance is kept as if it had this quality.
constexpr double highest_quality = 1e5;

constexpr double bins_in_decade = 3;

struct Circuit {
  const PoleGrid &magnetic, &elastance;
  Index branches;
  double tolerance;
  double resonance;  ///< the lowest, with each conductor tied to `ref` at one terminal

  /// The power xᴴ (this) x that an error may have.
  MatrixXd allowance(const MatrixXcd& z, const MatrixXcd& e, double omega) const {
    const double below = std::clamp(std::log10(resonance / 3 / omega), 0.0, 1.0);
    const double share = below > 0 ? energy_share * std::pow(300, below - 1) : 0;
    return tolerance * (std::pow(slack_below, below) * z.real() + z.imag() / highest_quality +
                        (e.imag() + (share + 1 / highest_quality) * e.real()) / omega);
  }

  /// Re x xᴴ, over the currents x that the branches drive and that use up the allowance.
  MatrixXd driven(double omega) const {
    const MatrixXcd z = magnetic.at(omega), e = elastance.at(omega);
    MatrixXcd x = driven_currents(z + e / std::complex<double>(0, omega), branches);
    const MatrixXcd powers =
        x.adjoint() * (allowance(z, e, omega).cast<std::complex<double>>() * x);
    const Eigen::VectorXd scales =
        powers.diagonal().real().cwiseMax(1e-200).cwiseSqrt().cwiseInverse();
    const auto [values, vectors] =
        hermitian_eigenpairs(scales.asDiagonal() * powers * scales.asDiagonal());
    x *= scales.asDiagonal() * vectors *
         values.cwiseMax(1e-12).cwiseSqrt().cwiseInverse().asDiagonal();
    const MatrixXd parts = stacked(x.transpose());
    return parts.transpose() * parts;
  }
};

double lowest_resonance(const PoleGrid& magnetic, const PoleGrid& elastance, Index conducting,
                        double top) {
  const Index count = magnetic.at_dc.rows() - conducting;
  const MatrixXd unit = gram_orthonormalisation(elastance.at_dc.bottomRightCorner(count, count),
                                                1e-12),
                 l = magnetic.at(top).imag().bottomRightCorner(count, count) / top;
  if (unit.cols() == 0) return HUGE_VAL;
  return 1 /
         std::sqrt(std::max(symmetric_eigenvalues(unit.transpose() * l * unit).maxCoeff(), 1e-200));
}

/// Currents that cover each of those in `sum`, however few of the probes drove it.
MatrixXd envelope(const MatrixXd& sum, const MatrixXd& allowance) {
  const MatrixXd unit = gram_orthonormalisation(allowance, 1e-12), back = allowance * unit;
  const auto [values, vectors] = symmetric_eigenpairs(back.transpose() * sum * back);
  const Index kept = (values.array() > 1e-9).count();
  return unit * vectors.rightCols(kept) * values.tail(kept).cwiseMin(1).cwiseSqrt().asDiagonal();
}

}  // namespace

MatrixXcd driven_currents(const MatrixXcd& k, Index branches) {
  const Index modes = k.rows() - branches;
  MatrixXcd x = MatrixXcd::Identity(k.rows(), branches);
  if (modes > 0)
    x.bottomRows(modes) =
        -solve_complex(k.bottomRightCorner(modes, modes), k.bottomLeftCorner(modes, branches));
  return x;
}

Tolerances demands_of(const PoleGrid& magnetic, const PoleGrid& elastance, Index conducting,
                      Index branches, const std::vector<double>& omegas, double tolerance) {
  const double top = omegas.back();
  const Index ports = magnetic.at_dc.rows(), modes = ports - branches;
  const Circuit circuit{magnetic, elastance, branches, tolerance,
                        lowest_resonance(magnetic, elastance, conducting, top)};
  std::map<long, std::pair<MatrixXd, int>> bins;
  for (const double omega : omegas) {
    auto& [sum, count] = bins[std::lround(bins_in_decade * std::log10(top / omega))];
    const MatrixXd more = circuit.driven(omega);
    sum = count++ == 0 ? more : sum + more;
  }
  Tolerances demands;
  MatrixXd charges = MatrixXd::Zero(modes, modes);
  for (const auto& [bin, driven] : bins) {
    const double omega = top * std::pow(10, static_cast<double>(-bin) / bins_in_decade);
    const MatrixXd allowed = circuit.allowance(magnetic.at(omega), elastance.at(omega), omega);
    demands.magnetic.push_back({omega, envelope(driven.first, allowed)});
    charges += driven.first.bottomRightCorner(modes, modes) / (driven.second * omega);
  }

  // A mode that is left out is missed by its energy.
  const MatrixXd energy = (elastance.at(top).real() + top * magnetic.at(top).imag())
                              .bottomRightCorner(modes, modes),
                 unit = gram_orthonormalisation(energy, 1e-12), back = energy * unit;
  const auto [errors, mixes] = symmetric_eigenpairs(back.transpose() * charges * back);
  const Index kept = (errors.array() > 0.1).count();
  demands.mix = MatrixXd::Identity(ports, branches + kept);
  MatrixXd to_kept = demands.mix;
  demands.mix.bottomRightCorner(modes, kept) = unit * mixes.rightCols(kept);
  to_kept.bottomRightCorner(modes, kept) = back * mixes.rightCols(kept);
  for (auto& [omega, currents] : demands.magnetic) {
    currents = to_kept.transpose() * currents;
    demands.elastance.push_back({omega, currents / std::sqrt(omega)});
  }
  return demands;
}

}  // namespace stray::fitting
