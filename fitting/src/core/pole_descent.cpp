// Variable projection (Golub and Pereyra), with Kaufman's Jacobian. The residues are eliminated by
// least squares, so that only the poles are unknown.
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/vector_fitting.h"
#include "stray/detail/cancellation.h"

namespace stray::fitting {
namespace {

/// The derivatives of a response by each pole's real part, and by each pair's imaginary part.
MatrixXcd pole_derivatives(const Poles& poles, const VectorXd& omega,
                           const VectorXd& coefficients) {
  constexpr Complex j(0, 1);
  MatrixXcd derivatives(omega.size(), order_of(poles));
  const ArrayXcd s = j * omega;
  for (Index column = 0; const auto pole : poles) {
    const bool pair = pole.imag() > 0;
    const Complex residue(coefficients(column), pair ? coefficients(column + 1) : 0);
    const ArrayXcd upper = residue * (s - pole).square().inverse();
    if (!pair) {
      derivatives.col(column++) = upper;
      continue;
    }
    const ArrayXcd lower = std::conj(residue) * (s - std::conj(pole)).square().inverse();
    derivatives.col(column++) = upper + lower;
    derivatives.col(column++) = j * (upper - lower);
  }
  return derivatives;
}

/// No pole loses more than two thirds of its damping or of its frequency.
Poles moved_by(Poles poles, const VectorXd& step) {
  for (Index k = 0; auto& pole : poles) {
    pole.real(std::min(pole.real() + step(k++), pole.real() / 3));
    if (pole.imag() > 0) pole.imag(std::max(pole.imag() + step(k++), pole.imag() / 3));
  }
  return poles;
}

/// One Levenberg–Marquardt step: (JᵀJ + λ diag JᵀJ) δ = Jᵀr, of the size of the order. Returns
/// `fit` if no damping λ lowers its error.
PoleFit marquardt_step(const Responses& responses, const PoleFit& fit, Terms terms) {
  const Poles& poles = fit.poles;
  const Index n = order_of(poles), count = responses.values.cols();
  const MatrixXd functions = stacked(basis(poles, responses.omega, terms));
  MatrixXd normal = MatrixXd::Zero(n + 1, n + 1), q, block(functions.rows(), n + 1);
  for (Index k = 0; k < count; ++k) {
    const auto weights = responses.weights_of(k).asDiagonal();
    if (k < responses.weights.cols()) q = thin_qr(weights * functions).q;
    block << weights * stacked(pole_derivatives(poles, responses.omega, fit.coefficients.col(k))),
        weights * stacked(responses.values.col(k));
    block -= q * (q.transpose() * block);
    normal += block.transpose() * block;
  }
  for (const double damping : {1e-8, 1e-5, 1e-3, 0.03, 1.0}) {
    MatrixXd damped = normal.topLeftCorner(n, n);
    damped.diagonal() *= 1 + damping;
    const VectorXd step = lu_solve(std::move(damped), normal.col(n).head(n));
    if (!step.allFinite()) continue;
    PoleFit moved(responses, moved_by(poles, step), terms);
    if (moved.squared_error() < fit.squared_error()) return moved;
  }
  return fit;
}

/// A step cannot turn two real poles into a pair: they only approach each other.
Poles with_close_reals_paired(Poles poles) {
  std::ranges::sort(poles, {}, [](auto pole) { return std::pair(pole.imag(), pole.real()); });
  for (size_t k = 1; k < poles.size() && poles[k].imag() == 0; ++k) {
    if (poles[k - 1].imag() > 0 || poles[k - 1].real() < 1.5 * poles[k].real()) continue;
    poles[k - 1] = {poles[k].real(), -0.3 * poles[k].real()};
    poles.erase(poles.begin() + static_cast<std::ptrdiff_t>(k--));
  }
  return poles;
}

}  // namespace

PoleFit descend(const Responses& responses, const Poles& start, Terms terms) {
  constexpr int most_steps = 15;
  PoleFit fit(responses, start, terms);
  for (int step = 0; step < most_steps && !start.empty(); ++step) {
    Cancellation::check();
    const double before = fit.squared_error();
    fit = marquardt_step(responses, fit, terms);
    if (step > 0 && fit.squared_error() > 0.995 * before) break;
  }
  return fit;
}

Poles optimise_poles(const Responses& responses, const Poles& poles, Terms terms) {
  if (poles.empty()) return poles;
  const PoleFit best = descend(responses, poles, terms);
  const Poles paired = with_close_reals_paired(best.poles);
  if (paired.size() == best.poles.size()) return best.poles;
  return std::ranges::min(best, descend(responses, paired, terms), {}, &PoleFit::squared_error)
      .poles;
}

}  // namespace stray::fitting
