// Variable projection, with Kaufman's Jacobian: the residues follow the poles at no cost.
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/dense.h"
#include "core/vector_fitting.h"
#include "stray/detail/cancellation.h"

namespace stray::fitting {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// How a response with `coefficients` changes with each pole's real part, and a pair's imaginary
/// part.
Eigen::MatrixXcd pole_slopes(const Poles& poles, const VectorXd& omega,
                             const VectorXd& coefficients) {
  constexpr std::complex<double> j(0, 1);
  Eigen::MatrixXcd slopes(omega.size(), order_of(poles));
  const Eigen::ArrayXcd s = j * omega;
  for (Index column = 0; const auto pole : poles) {
    const bool pair = pole.imag() > 0;
    const std::complex<double> residue(coefficients(column), pair ? coefficients(column + 1) : 0);
    const Eigen::ArrayXcd upper = residue * (s - pole).square().inverse();
    if (!pair) {
      slopes.col(column++) = upper;
      continue;
    }
    const Eigen::ArrayXcd lower = std::conj(residue) * (s - std::conj(pole)).square().inverse();
    slopes.col(column++) = upper + lower;
    slopes.col(column++) = j * (upper - lower);
  }
  return slopes;
}

/// No pole loses more than two thirds of its damping or of its frequency.
Poles moved_by(Poles poles, const VectorXd& step) {
  for (Index k = 0; auto& pole : poles) {
    pole.real(std::min(pole.real() + step(k++), pole.real() / 3));
    if (pole.imag() > 0) pole.imag(std::max(pole.imag() + step(k++), pole.imag() / 3));
  }
  return poles;
}

/// One step of Levenberg and Marquardt's method. Returns `poles` where none gains.
Poles descend(const Responses& responses, const Poles& poles, Terms terms) {
  const Index n = order_of(poles), count = responses.values.cols();
  const MatrixXd functions = stacked(basis(poles, responses.omega, terms)),
                 coefficients = fit_coefficients(responses, poles, terms);
  MatrixXd normal = MatrixXd::Zero(n + 1, n + 1), q, block(functions.rows(), n + 1);
  for (Index k = 0; k < count; ++k) {
    const auto weights =
        responses.weights.col(std::min(k, responses.weights.cols() - 1)).asDiagonal();
    if (k < responses.weights.cols()) q = thin_qr(weights * functions).q;
    block << weights * stacked(pole_slopes(poles, responses.omega, coefficients.col(k))),
        weights * stacked(responses.values.col(k));
    block -= q * (q.transpose() * block);
    normal += block.transpose() * block;
  }
  const double before = squared_errors(responses, poles, terms).sum();
  for (const double damping : {1e-8, 1e-5, 1e-3, 0.03, 1.0}) {
    MatrixXd damped = normal.topLeftCorner(n, n);
    damped.diagonal() *= 1 + damping;
    const VectorXd step = solve(std::move(damped), normal.col(n).head(n));
    if (!step.allFinite()) continue;
    Poles moved = moved_by(poles, step);
    if (squared_errors(responses, moved, terms).sum() < before) return moved;
  }
  return poles;
}

/// No step turns two real poles into a pair: they only run into each other.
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

Poles descended(const Responses& responses, const Poles& poles, Terms terms) {
  constexpr int most_steps = 15;
  const auto from = [&](Poles moving) {
    double squares = HUGE_VAL;
    for (int step = 0; step < most_steps; ++step) {
      Cancellation::check();
      moving = descend(responses, moving, terms);
      const double before = std::exchange(squares, squared_errors(responses, moving, terms).sum());
      if (squares > 0.995 * before) break;
    }
    return std::pair(squares, moving);
  };
  if (poles.empty()) return poles;
  const auto [squares, best] = from(poles);
  const Poles paired = with_close_reals_paired(best);
  if (paired.size() == best.size()) return best;
  const auto [its_squares, other] = from(paired);
  return its_squares < squares ? other : best;
}

}  // namespace stray::fitting
