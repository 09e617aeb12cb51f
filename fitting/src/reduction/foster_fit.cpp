// A simulator's work grows with the number of entries. So all entries share a few poles, and each
// keeps only the terms that it needs.
#include "reduction/foster_fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/vector_fitting.h"
#include "reduction/foster_passivity.h"
#include "stray/detail/cancellation.h"

namespace stray::fitting {
namespace {

// All of these numbers are chosen.
/// The share of the tolerated error that the ripple between the poles may take.
constexpr double ripple_share = 0.7;
constexpr int most_poles = 20;
/// Relative to the top of the band. A faster pole only adds a term in ω² to the loss there.
constexpr double fastest_pole = 20;

/// The largest magnitude among stacked real and imaginary parts.
double peak_of(const VectorXd& parts) {
  return parts.reshaped(parts.size() / 2, 2).rowwise().norm().maxCoeff();
}

/// Frequencies × terms: s / (s + p) for each pole, and then s, in units of the top frequency.
MatrixXcd foster_basis(const VectorXd& omega, const std::vector<double>& poles) {
  const ArrayXcd s = Complex(0, 1) * omega;
  MatrixXcd functions(omega.size(), poles.size() + 1);
  for (Index k = 0; const double pole : poles) functions.col(k++) = s / (s + pole);
  functions.rightCols(1) = s / omega(Eigen::last);
  return functions;
}

/// The fewest real poles that follow each diagonal entry. H / s is a sum of partial fractions.
std::vector<double> common_poles(const VectorXd& omega, const MatrixXcd& diagonals,
                                 const Weights& weights) {
  const double top = omega(Eigen::last);
  const VectorXd scaled = omega / top;
  const MatrixXd real = weights.real.cwiseAbs2().transpose(),
                 imaginary = weights.imaginary.cwiseAbs2().transpose();
  Responses responses{scaled, (Complex(0, 1) * scaled).cwiseInverse().asDiagonal() * diagonals,
                      MatrixXd(2 * omega.size(), diagonals.cols())};
  responses.weights << scaled.asDiagonal() * imaginary, scaled.asDiagonal() * real;
  const VectorXd losses = diagonals.real().cwiseProduct(real).cwiseAbs().rowwise().maxCoeff();
  const Index onset = std::min<Index>(
      std::ranges::find_if(losses, [](double loss) { return loss > 1; }) - losses.begin(),
      omega.size() - 1);
  Poles best;
  double least = HUGE_VAL;
  for (int count = 0, stale = 0; count <= most_poles && least > ripple_share && stale < 3;
       ++count) {
    Poles poles;
    for (int k = 0; k < count; ++k)
      poles.emplace_back(-3 * std::pow(scaled(onset) / 3, (count - k - 0.5) / count));
    poles = descend(responses, poles, {}).poles;
    for (Complex& pole : poles) pole = std::max(pole.real(), -fastest_pole);
    const MatrixXd errors = responses.weights.cwiseProduct(stacked(
        basis(poles, scaled, {}) * PoleFit(responses, poles, {}).coefficients - responses.values));
    double error = 0;
    for (const auto& own : errors.colwise()) error = std::max(error, peak_of(own));
    // Samples that are not quite causal leave an error that no pole removes.
    ++stale;
    if (error < 0.85 * least) best = poles, least = error, stale = 0;
  }
  std::vector<double> poles;
  for (const Complex pole : best) poles.push_back(-pole.real() * top);
  std::ranges::sort(poles);
  return poles;
}

/// Least squares for a x = y, by backward elimination of the terms that matter least. The last term
/// stays if it `is_needed`.
VectorXd fewest_terms(MatrixXd a, const VectorXd& y, bool is_needed) {
  constexpr double ridge = 1e-9, allowed_growth = 1.2;
  VectorXd x = VectorXd::Zero(a.cols());
  if (peak_of(y) <= (is_needed ? 0 : negligible_share)) return x;
  const VectorXd scales = inverse_roots(a.colwise().squaredNorm());
  a *= scales.asDiagonal();
  // Sweeping a term out of the inverse of the normal matrix gives the solution without it.
  MatrixXd covariance = inverse(a.transpose() * a + ridge * MatrixXd::Identity(a.cols(), a.cols()));
  x = covariance * (a.transpose() * y);
  const double limit = std::max(negligible_share, allowed_growth * peak_of(a * x - y));
  std::vector<Index> spare(a.cols() - (is_needed ? 1 : 0));
  std::iota(spare.begin(), spare.end(), 0);
  while (!spare.empty()) {
    const Index k = std::ranges::min(
        spare, {}, [&](Index term) { return x(term) * x(term) / covariance(term, term); });
    const VectorXd column = covariance.col(k) / covariance(k, k);
    VectorXd without = x - x(k) * column;
    without(k) = 0;
    if (peak_of(a * without - y) > limit) break;
    x = without;
    covariance -= covariance(k, k) * column * column.transpose();
    covariance.row(k).setZero(), covariance.col(k).setZero();
    std::erase(spare, k);
  }
  return scales.cwiseProduct(x);
}

}  // namespace

MatrixXcd FosterMatrix::at(double omega) const {
  const Complex s(0, omega);
  MatrixXcd value = at_dc + s * slope;
  for (size_t k = 0; k < poles.size(); ++k) value += s / (s + poles[k]) * residues[k];
  return value;
}

FosterMatrix fit_foster(const VectorXd& omega, const std::vector<MatrixXcd>& samples,
                        MatrixXd at_dc, const Weights& weights) {
  const Index ports = at_dc.rows(), count = omega.size();
  FosterMatrix fit{std::move(at_dc)};
  if (ports == 0) return fit;
  const auto response = [&](Index i, Index j) {
    VectorXcd values(count);
    for (Index k = 0; k < count; ++k) values(k) = samples[k](i, j) - fit.at_dc(i, j);
    return values;
  };
  MatrixXcd diagonals(count, ports);
  for (Index k = 0; k < ports; ++k) diagonals.col(k) = response(k, k);
  fit.poles = common_poles(omega, diagonals, weights);

  const MatrixXcd functions = foster_basis(omega, fit.poles);
  const MatrixXd parts = stacked(functions);
  MatrixXd both(2 * count, ports);
  both << weights.real.transpose(), weights.imaginary.transpose();
  std::vector<MatrixXd> terms(functions.cols(), MatrixXd::Zero(ports, ports));
  for (Index i = 0; i < ports; ++i) {
    Cancellation::check();
    for (Index j = 0; j <= i; ++j) {
      const VectorXd own = both.col(i).cwiseProduct(both.col(j)),
                     x = fewest_terms(own.asDiagonal() * parts,
                                      own.cwiseProduct(stacked(response(i, j))), i == j);
      for (Index k = 0; k < x.size(); ++k) terms[k](i, j) = terms[k](j, i) = x(k);
    }
  }

  make_passive(fit.at_dc, parts, both, terms);
  fit.slope = terms.back() / omega(Eigen::last);
  terms.pop_back();
  fit.residues = std::move(terms);
  return fit;
}

}  // namespace stray::fitting
