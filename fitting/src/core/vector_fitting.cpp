#include "core/vector_fitting.h"

#include <algorithm>
#include <cmath>

#include "core/expansion.h"
#include "core/state_space.h"
#include "stray/detail/cancellation.h"

namespace stray::fitting {
namespace {

/// The unknowns are the coefficients of σ(s), in `sigma`'s basis, and those of σ h for each
/// response h. Eliminating the latter leaves this triangular system for the former.
MatrixXd equations_for_sigma(const Responses& responses, const MatrixXcd& model,
                             const MatrixXcd& sigma) {
  const Index samples = model.rows(), count = responses.values.cols(), n = sigma.cols();
  const bool shared = responses.weights.cols() == 1;
  MatrixXd q, block(2 * samples, n), equations = MatrixXd::Zero(count * n, n);
  for (Index k = 0; k < count; ++k) {
    const VectorXd weights = responses.weights_of(k);
    if (k == 0 || !shared) q = thin_qr(weights.asDiagonal() * stacked(model)).q;
    for (Index j = 0; j < n; ++j) {
      const auto h = responses.values.col(k).array();
      const auto f = sigma.col(j).array();
      block.col(j).head(samples) = h.real() * f.real() - h.imag() * f.imag();
      block.col(j).tail(samples) = h.real() * f.imag() + h.imag() * f.real();
      block.col(j).array() *= weights.array();
    }
    const MatrixXd explained = q.transpose() * block;
    block.noalias() -= q * explained;
    const MatrixXd r = triangular_factor(block);
    equations.middleRows(k * n, r.rows()) = r;
  }
  return triangular_factor(std::move(equations));
}

/// The coefficients of σ's partial fractions, for a constant term of one.
VectorXd fit_sigma(const Responses& responses, const Poles& poles, Terms terms) {
  const Index n = order_of(poles), samples = responses.omega.size();
  VectorXd strength = VectorXd::Zero(samples);
  for (Index k = 0; k < responses.values.cols(); ++k) {
    const VectorXd parts = responses.weights_of(k).cwiseProduct(stacked(responses.values.col(k)));
    strength += parts.head(samples).cwiseAbs2() + parts.tail(samples).cwiseAbs2();
  }
  strength = strength.cwiseSqrt();
  if (!(strength.sum() > 0)) return VectorXd::Zero(n);

  const MatrixXcd sigma = basis(poles, responses.omega, {});
  MatrixXd a(n + 2, n + 1);
  a.topRows(n + 1) = equations_for_sigma(responses, basis(poles, responses.omega, terms), sigma);
  // The relaxation: σ need only have a mean real part of one. The unknown is σ − 1, so that poles
  // which the data leave open stay where they are.
  const MatrixXd real = sigma.real();
  a.row(n + 1) = strength.transpose() * real / std::sqrt(double(samples));
  VectorXd b = -a.col(n);
  b(n + 1) = 0;
  const VectorXd change = least_squares(a, b);
  const double constant = 1 + change(n);
  if (std::abs(constant) > 1e-8) return change.head(n) / constant;
  return least_squares(a.topLeftCorner(n + 1, n), b.head(n + 1));
}

}  // namespace

int order_of(const Poles& poles) {
  int order = 0;
  for (const Complex pole : poles) order += pole.imag() > 0 ? 2 : 1;
  return order;
}

MatrixXcd basis(const Poles& poles, const VectorXd& omega, Terms terms) {
  MatrixXcd functions(omega.size(),
                      order_of(poles) + terms.constant + terms.proportional + terms.inverse);
  const auto fraction = [](double w, Complex pole) {
    const double real = -pole.real(), imaginary = w - pole.imag();
    return Complex(real, -imaginary) / (real * real + imaginary * imaginary);
  };
  Index column = 0;
  for (const Complex pole : poles) {
    for (Index k = 0; k < omega.size(); ++k) {
      const Complex upper = fraction(omega(k), pole);
      functions(k, column) = upper;
      if (pole.imag() <= 0) continue;
      const Complex lower = fraction(omega(k), std::conj(pole));
      functions(k, column) += lower;
      functions(k, column + 1) = {lower.imag() - upper.imag(), upper.real() - lower.real()};
    }
    column += pole.imag() > 0 ? 2 : 1;
  }
  if (terms.constant) functions.col(column++).setOnes();
  if (terms.proportional) functions.col(column++) = Complex(0, 1) * omega;
  if (terms.inverse) functions.col(column) = Complex(0, -1) * omega.cwiseInverse();
  return functions;
}

Poles starting_poles(const VectorXd& omega, int order) {
  std::vector<double> above;
  std::ranges::copy_if(omega, std::back_inserter(above), [](double w) { return w > 0; });
  if (above.empty()) above.push_back(1);
  std::ranges::sort(above);
  const auto quantile = [&](double fraction) {
    const double place = fraction * (above.size() - 1);
    const auto low = static_cast<size_t>(place);
    return std::lerp(above[low], above[std::min(low + 1, above.size() - 1)], place - low);
  };
  Poles poles;
  if (order % 2 == 1) poles.emplace_back(-quantile(0.5), 0);
  const int pairs = order / 2;
  for (int k = 0; k < pairs; ++k) {
    const double w = quantile((k + 0.5) / pairs);
    poles.emplace_back(-w / 100, w);
  }
  return poles;
}

Poles relocate(const Responses& responses, const Poles& poles, Terms terms) {
  Cancellation::check();
  if (poles.empty()) return poles;
  const VectorXd c = fit_sigma(responses, poles, terms);
  if (!c.allFinite()) return poles;

  Expansion sigma{Entries(1, true), poles, {}, VectorXd::Ones(c.size() + 1)};
  sigma.coefficients.topRows(c.size()) = c;
  Poles moved = zeros_of(sigma.model(1), 1);
  const double least_decay = 1e-18 * responses.omega.maxCoeff();
  for (Complex& pole : moved)
    pole.real(std::min({pole.real(), -1e-12 * pole.imag(), -least_decay}));
  std::ranges::sort(moved, {}, [](Complex pole) { return std::abs(pole); });
  return moved;
}

PoleFit::PoleFit(const Responses& responses, Poles given, Terms terms) : poles(std::move(given)) {
  const MatrixXd functions = stacked(basis(poles, responses.omega, terms));
  const Index count = responses.values.cols(), together = responses.weights.cols() == 1 ? count : 1;
  coefficients.resize(functions.cols(), count);
  VectorXd squares = VectorXd::Zero(functions.rows());
  for (Index k = 0; k < count; k += together) {
    const VectorXd weights = responses.weights_of(k);
    const MatrixXd a = weights.asDiagonal() * functions,
                   b = weights.asDiagonal() * stacked(responses.values.middleCols(k, together)),
                   x = least_squares(a, b);
    coefficients.middleCols(k, together) = x;
    squares += MatrixXd(a * x - b).rowwise().squaredNorm();
  }
  squared_errors = squares.reshaped(responses.omega.size(), 2).rowwise().sum();
}

Poles poles_at_peaks(const VectorXd& omega, const VectorXd& errors, int count) {
  const Index samples = omega.size(), widest = std::max<Index>(1, samples / (4 * count));
  VectorXd left = errors;
  Poles poles;
  while (std::ssize(poles) < count) {
    Index peak = 0;
    const double height = left.maxCoeff(&peak);
    if (!(height > 0)) break;
    Index low = peak, high = peak;
    while (low > 0 && peak - low < widest && errors(low) > height / 4) --low;
    while (high + 1 < samples && high - peak < widest && errors(high) > height / 4) ++high;
    left.segment(low, high - low + 1).setZero();
    const double width = omega(high) - omega(low),
                 centre = omega(peak) > 0 ? omega(peak) : width / 2;
    // The offset keeps one peak from getting the same pole twice.
    if (width > 0)
      poles.emplace_back(-std::min(width, centre) / 4, centre + std::min(width, centre) / 20);
  }
  return poles;
}

}  // namespace stray::fitting
