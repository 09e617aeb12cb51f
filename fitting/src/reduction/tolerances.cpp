#include "reduction/tolerances.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace stray::fitting {
namespace {

/// Chosen. Far below the resonances, the error in the loss may be this many times larger, and this
/// share of the electric energy counts as loss too. The transition takes a decade.
constexpr double slack_below = 2, energy_share = 0.3;

/// Chosen. A sharper resonance is treated as if it had this Q.
constexpr double highest_quality = 1e5;

constexpr double bins_in_decade = 3;

/// An error may dissipate the power xᴴ (this) x. `z` and `e` are the magnetic impedance and the
/// elastance at `omega`.
MatrixXd allowance(const MatrixXcd& z, const MatrixXcd& e, double omega, double resonance) {
  const double below = std::clamp(std::log10(resonance / 3 / omega), 0.0, 1.0);
  const double share = below > 0 ? energy_share * std::pow(300, below - 1) : 0;
  return std::pow(slack_below, below) * z.real() + z.imag() / highest_quality +
         (e.imag() + (share + 1 / highest_quality) * e.real()) / omega;
}

/// Ports × branches: the currents for 1 A in each branch, with the modes shorted.
MatrixXcd driven_currents(const MatrixXcd& k, Index branches) {
  const Index modes = k.rows() - branches;
  MatrixXcd x = MatrixXcd::Identity(k.rows(), branches);
  x.bottomRows(modes) =
      -lu_solve_complex(k.bottomRightCorner(modes, modes), k.bottomLeftCorner(modes, branches));
  return x;
}

/// Re x xᴴ, once the currents x are orthonormal in the `allowed` power.
MatrixXd correlation(MatrixXcd x, const MatrixXd& allowed) {
  const MatrixXcd powers = x.adjoint() * (allowed.cast<Complex>() * x);
  const VectorXd scales = inverse_roots(powers.diagonal().real().cwiseMax(1e-200));
  const auto [values, vectors] =
      hermitian_eigenpairs(scales.asDiagonal() * powers * scales.asDiagonal());
  x *= scales.asDiagonal() * vectors * inverse_roots(values.cwiseMax(1e-12)).asDiagonal();
  const MatrixXd parts = stacked(x.transpose());
  return parts.transpose() * parts;
}

/// In rad/s, with each conductor tied to `ref` at one terminal.
double lowest_resonance(const PoleGrid& magnetic, const PoleGrid& elastance, Index conducting,
                        double top) {
  const Index count = magnetic.at_dc.rows() - conducting;
  const double lc = largest_ratio(magnetic.at(top).imag().bottomRightCorner(count, count) / top,
                                  elastance.at_dc.bottomRightCorner(count, count));
  return 1 / std::sqrt(std::max(lc, 1e-200));
}

/// Currents that span those in `sum`, however few of the probes drove them.
MatrixXd envelope(const MatrixXd& sum, const MatrixXd& allowed) {
  const MatrixXd unit = gram_orthonormalisation(allowed), back = allowed * unit;
  const auto [values, vectors] = dominant_eigenpairs(back.transpose() * sum * back, 1e-9);
  return unit * vectors * values.cwiseMin(1).cwiseSqrt().asDiagonal();
}

}  // namespace

ErrorBudget::ErrorBudget(const PoleGrid& magnetic, const PoleGrid& elastance, Index conducting,
                         Index branches, const std::vector<double>& omegas) {
  const double top = omegas.back(),
               resonance = lowest_resonance(magnetic, elastance, conducting, top);
  const Index modes = magnetic.at_dc.rows() - branches;
  std::map<long, std::pair<MatrixXd, int>> bins;
  for (const double omega : omegas) {
    const MatrixXcd z = magnetic.at(omega), e = elastance.at(omega), k = z + e / Complex(0, omega),
                    currents = driven_currents(k, branches);
    impedances.emplace_back(k.topRows(branches) * currents);
    auto& [sum, count] = bins[std::lround(bins_in_decade * std::log10(top / omega))];
    const MatrixXd more = correlation(currents, allowance(z, e, omega, resonance));
    sum = count++ == 0 ? more : sum + more;
  }
  MatrixXd charges = MatrixXd::Zero(modes, modes);
  for (const auto& [bin, driven] : bins) {
    const double omega = top * std::pow(10, static_cast<double>(-bin) / bins_in_decade);
    const MatrixXd allowed = allowance(magnetic.at(omega), elastance.at(omega), omega, resonance);
    tolerances_.push_back({omega, envelope(driven.first, allowed)});
    charges += driven.first.bottomRightCorner(modes, modes) / (driven.second * omega);
  }

  // Leaving out a mode causes an error of its stored energy.
  const MatrixXd energy = (elastance.at(top).real() + top * magnetic.at(top).imag())
                              .bottomRightCorner(modes, modes),
                 unit = gram_orthonormalisation(energy), back = energy * unit;
  const auto [errors, mixes] = symmetric_eigenpairs(back.transpose() * charges * back);
  mode_errors_ = errors, combinations_ = unit * mixes, duals_ = back * mixes;
}

Tolerances ErrorBudget::at(double share) const {
  const Index modes = duals_.rows(), branches = impedances[0].rows(),
              kept = (mode_errors_.array() > negligible_share * share).count();
  Tolerances result{MatrixXd::Identity(branches + modes, branches + kept)};
  MatrixXd to_kept = result.mix;
  result.mix.bottomRightCorner(modes, kept) = combinations_.rightCols(kept);
  to_kept.bottomRightCorner(modes, kept) = duals_.rightCols(kept);
  for (const auto& [omega, currents] : tolerances_) {
    const MatrixXd own = to_kept.transpose() * currents / std::sqrt(share);
    result.magnetic.push_back({omega, own});
    result.elastance.push_back({omega, own / std::sqrt(omega)});
  }
  return result;
}

}  // namespace stray::fitting
