#include "reduction/pole_grid.h"

#include <algorithm>
#include <cmath>

#include "core/residue_fit.h"
#include "stray/detail/semidefinite_fit.h"

namespace stray::fitting {
namespace {

/// Chosen. Between two of these, any other real pole is matched to about 2e-5 of its own term.
constexpr double poles_in_decade = 5;

/// Chosen. It suppresses residues that would cancel each other.
constexpr double ridge = 1e-5;

/// Chosen. If free residues miss the samples by more than this share of R, the samples are not
/// causal, as those of the finite elements are near a crossover. Only positive residues then stay
/// bounded. They follow R closely over the given span below the top of the band, where the
/// resonances lie, and |Z| elsewhere.
constexpr double causal_misfit = 1e-3, resonant_span = 30;

/// The first sample at which R or L has left its value at DC. The slowest pole is above it.
Index first_dynamic(std::span<const double> omega, std::span<const MatrixXcd> samples,
                    const MatrixXd& at_dc) {
  const ArrayXd r = at_dc.diagonal(), l = samples[0].diagonal().imag() / omega[0];
  for (Index k = 0; k < std::ssize(omega); ++k) {
    const ArrayXcd self = samples[k].diagonal();
    if (((self.real() - r > 1e-3 * r && r > 0) ||
         ((self.imag() / omega[k] - l).abs() > 1e-3 * l && self.imag() > 1e-12 * r && r > 0))
            .any())
      return k;
  }
  return std::ssize(omega) - 1;
}

}  // namespace

PoleGrid::PoleGrid(std::span<const double> omega, std::span<const MatrixXcd> samples)
    : at_dc(samples[0].real()), slope(samples.back().imag() / omega.back()) {
  omega = omega.subspan(1), samples = samples.subspan(1);
  const Index ports = at_dc.rows();
  const ArrayXd r = at_dc.diagonal(), r_top = samples.back().diagonal().real();
  residues_.resize(ports * ports, 0);
  if (!(r_top > (1 + 1e-12) * r).any()) return;

  const double lowest = omega[first_dynamic(omega, samples, at_dc)], highest = 20 * omega.back();
  const auto count = static_cast<Index>(poles_in_decade * std::log10(highest / lowest)) + 2;
  poles = ArrayXd::LinSpaced(count, std::log(lowest), std::log(highest)).exp();
  const Index first = std::ranges::lower_bound(omega, lowest / 3) - omega.begin(),
              used = std::ssize(omega) - first;
  MatrixXcd functions(used, count + 1);
  VectorXd weights(2 * used), slack(2 * used);
  MatrixXd values(2 * used, ports * ports);
  for (Index k = 0; k < used; ++k) {
    const Complex s(0, omega[first + k]);
    const MatrixXcd& sample = samples[first + k];
    functions.row(k) << s, (s / (s + poles.array())).matrix().transpose();
    // Errors count against the real part, as it grows in the mean.
    const Complex mean = (r_top > 0).select(sample.diagonal().array() / r_top, 0).sum();
    weights(k) = weights(used + k) = 1 / mean.real();
    slack(k) = slack(used + k) = resonant_span * s.imag() > omega.back()
                                     ? 1
                                     : std::clamp(mean.imag() / mean.real() / 3, 1.0, 10.0);
    values.row(k) = (sample.real() - at_dc).reshaped();
    // The term in s is by far the largest, and must not be regularised.
    values.row(used + k) = (sample.imag() - s.imag() * slope).reshaped();
  }
  const MatrixXd basis = stacked(functions);
  MatrixXd coefficients =
      solve_weighted(basis, MatrixXd::Identity(count + 1, count + 1), weights, values, ridge)
          .coefficients;
  double misfit = 0;
  for (Index port = 0; port < ports; ++port) {
    const Index entry = port * (ports + 1);
    const VectorXd errors =
        weights.cwiseProduct(basis * coefficients.col(entry) - values.col(entry));
    if (r_top(port) > 0)
      misfit = std::max(
          misfit, errors.lpNorm<Eigen::Infinity>() * static_cast<double>(ports) / r_top(port));
  }
  if (misfit > causal_misfit) {
    weights.array() /= slack.array();
    coefficients = semidefinite_fit(weights.asDiagonal() * basis, weights.asDiagonal() * values, 1);
  }
  residues_ = coefficients.bottomRows(count).transpose();
  slope += coefficients.row(0).reshaped(ports, ports);
}

PoleGrid PoleGrid::mixed(const MatrixXd& mix) const {
  const auto congruent = [&](const MatrixXd& matrix) -> MatrixXd {
    return mix.transpose() * matrix * mix;
  };
  PoleGrid result;
  result.at_dc = congruent(at_dc), result.slope = congruent(slope), result.poles = poles;
  result.residues_.resize(result.at_dc.size(), poles.size());
  for (Index k = 0; k < poles.size(); ++k)
    result.residues_.col(k) = congruent(sum(VectorXd::Unit(poles.size(), k))).reshaped();
  return result;
}

MatrixXd PoleGrid::sum(const VectorXd& weights) const {
  if (poles.size() == 0) return 0 * at_dc;
  // The weights span ten decades, and amplify any asymmetry from rounding.
  const MatrixXd matrix = VectorXd(residues_ * weights).reshaped(at_dc.rows(), at_dc.cols());
  return (matrix + matrix.transpose()) / 2;
}

MatrixXcd PoleGrid::at(double omega) const {
  const ArrayXd ratios = poles.array() / omega, shares = 1 / (1 + ratios.square());
  MatrixXcd value(at_dc.rows(), at_dc.cols());
  value.real() = at_dc + sum(shares);
  value.imag() = omega * slope + sum(ratios * shares);
  return value;
}

}  // namespace stray::fitting
