#include "scattering/gain_limiter.h"

#include <algorithm>
#include <cmath>

#include "core/passivity.h"
#include "stray/detail/cancellation.h"

namespace stray::fitting {
namespace {

constexpr int most_rounds = 80, steps_per_round = 6;

/// Whether most² − SᴴS has a Cholesky factor, which is much faster to find than the gain.
bool gain_is_below(const MatrixXcd& s, double most) {
  MatrixXcd a = -s.adjoint() * s;
  for (Index k = 0; k < a.rows(); ++k) {
    const double pivot = a(k, k).real() + most * most;
    if (!(pivot > 0)) return false;
    for (Index j = k + 1; j < a.rows(); ++j)
      a.col(j).tail(a.rows() - j) -= a.col(k).tail(a.rows() - j) * (std::conj(a(j, k)) / pivot);
  }
  return true;
}

/// Scaling adds as much error as there is gain to remove.
Expansion scaled(Expansion model, double excess) {
  model.coefficients /= 1 + 1.01 * excess;
  return model;
}

Expansion scaled_to_passive(Expansion model) {
  for (double margin = 1e-11;; margin *= 10) {
    const auto violations = find_violations(model, BoundedGain(), true);
    if (violations.empty()) return model;
    model = scaled(std::move(model), margin - violations.front().slack);
  }
}

class Limiter {
 public:
  Limiter(const ScatteringProblem& problem, const ResidueFit& fit)
      : problem_(problem), fit_(fit), model_(fit.best) {
    for (const auto pole : model_.poles) slowest_ = std::min(slowest_, std::abs(pole));
    for (const double omega : search_grid(model_.poles, 0.5)) {
      if (omega > 1 || !gain_is_below(value_at(model_, omega), 1)) add_point(omega);
    }
  }

  Enforcement run() && {
    const int rounds = model_.entries.ports() > 8 ? most_rounds / 3 : most_rounds;
    Enforcement best{model_};
    double least = INFINITY, earlier = INFINITY;
    for (int round = 0; round < rounds; ++round) {
      Cancellation::check();
      // A margin that grows ends the slow approach to the boundary.
      const double size = std::max(problem_.error(model_), 1e-3 * problem_.aim);
      margin_ = size * std::min(0.05 * std::pow(1.1, std::max(0, round - 15)), 0.5);
      iterate();
      // Near a lossless value at DC, the constraints may be infeasible, and the multipliers
      // diverge.
      if (!(stacked(values_).lpNorm<Eigen::Infinity>() <
            1e3 * (1 + fit_.best.coefficients.norm() / slowest_)))
        break;
      if (!reweigh() && round % 2 == 0) continue;
      const auto violations = find_violations(model_, BoundedGain(), true);
      for (const Violation& violation : violations) add_point(violation.omega);

      const double excess = violations.empty() ? 0 : -violations.front().slack;
      const bool keeps_dc = !problem_.at_dc || excess <= problem_.dc_leeway;
      const double error = problem_.error(model_), passive = problem_.error(scaled(model_, excess));
      if (keeps_dc == best.passive ? passive < least : keeps_dc)
        best = {model_, keeps_dc}, least = passive;
      const bool settled = least < 1.03 * error && (error > 0.97 * earlier || round == 0);
      if (best.passive && (settled || least < problem_.aim / 2)) break;
      earlier = error;
    }
    best.model = scaled_to_passive(std::move(best.model));
    return best;
  }

 private:
  struct Point {
    double omega, weight, least_weight;
    VectorXcd functions;
    VectorXcd pull;  ///< the multiplier, in units of S
    VectorXcd copy;
    double gap = 0, drift = 0;  ///< from the model to the copy, and of the copy in the last step
  };

  void add_point(double omega) {
    const VectorXcd functions = functions_at(model_, omega);
    // The first weight makes a change here cost as much again as the data make it cost.
    double reach = 0;
    for (const MatrixXd& freedom : fit_.freedom)
      reach = std::max(reach,
                       (freedom.transpose() * stacked(functions.transpose()).transpose()).norm());
    const bool known = std::ranges::any_of(points_, [&](const Point& point) {
      return point.omega == omega ||
             std::abs(point.omega - omega) < 1e-13 * std::min(omega, point.omega);
    });
    if (known || reach < 1e-14) return;
    double weight = 0.5 / reach;
    const auto nearest = std::ranges::min_element(
        points_, {}, [&](const Point& point) { return std::abs(point.omega - omega); });
    if (nearest != points_.end()) weight *= nearest->weight / nearest->least_weight;
    points_.push_back(
        {omega, weight, 0.5 / reach, functions, VectorXcd::Zero(model_.entries.size())});
  }

  double limit_at(const Point& point) const {
    const double omega = point.omega;
    if (omega > 1) return 1 - std::min(std::max(margin_, 1e-3), margin_ * std::pow(omega, 4));
    const Index above = std::ranges::lower_bound(problem_.omega, omega) - problem_.omega.begin();
    const double weight =
        problem_.weights.row(std::min(above, problem_.omega.size() - 1)).maxCoeff();
    // The pinned value at DC may be lossless.
    const double free = problem_.at_dc ? 1 / (1 + std::pow(slowest_ / omega, 2)) : 1;
    return 1 - free * margin_ / std::max(weight, 1.0);
  }

  /// A few steps with the present weights, which share one factorisation.
  void iterate() {
    const Index count = std::ssize(points_), entries = model_.entries.size();
    const Index together = fit_.freedom.size() == 1 ? entries : 1;
    MatrixXcd complex_functions(count, model_.coefficients.rows());
    VectorXd weights(2 * count);
    for (Index k = 0; k < count; ++k) {
      complex_functions.row(k) = points_[k].functions.transpose();
      weights(k) = weights(count + k) = points_[k].weight;
    }
    const MatrixXd functions = stacked(complex_functions);
    const MatrixXd start = functions * fit_.best.coefficients;
    // Each gives the change of the coefficients from that of the copies.
    std::vector<MatrixXd> solvers;
    for (const MatrixXd& freedom : fit_.freedom) {
      MatrixXd system(2 * count + freedom.cols(), freedom.cols());
      system << weights.asDiagonal() * (functions * freedom),
          MatrixXd::Identity(freedom.cols(), freedom.cols());
      const Qr qr = thin_qr(std::move(system));
      solvers.emplace_back(freedom * solve_upper(qr.r, qr.q.topRows(2 * count).transpose()) *
                           weights.asDiagonal());
    }
    for (int step = 0; step < steps_per_round; ++step) {
      const MatrixXd change =
          stacked(clip_copies(unstacked(functions * model_.coefficients))) - start;
      model_.coefficients = fit_.best.coefficients;
      for (Index k = 0; k < std::ssize(solvers); ++k)
        model_.coefficients.middleCols(k, together) += solvers[k] * change.middleCols(k, together);
    }
    values_ = unstacked(functions * model_.coefficients);
  }

  /// Updates the multipliers, and returns what the model is to be fitted to.
  MatrixXcd clip_copies(MatrixXcd values) {
    for (Index k = 0; k < values.rows(); ++k) {
      Point& point = points_[k];
      const VectorXcd pulled = values.row(k).transpose() + point.pull;
      const VectorXcd copy =
          model_.entries.pack(clipped(model_.entries.unpack(pulled), limit_at(point)));
      point.gap = (pulled - copy - point.pull).norm();
      point.drift = point.copy.size() > 0 ? (copy - point.copy).norm() : 0;
      point.pull = pulled - copy;
      point.copy = copy;
      values.row(k) = copy - point.pull;
    }
    return values;
  }

  /// Raises the weight of points that stay active, and lowers that of points whose constraint does
  /// not bind. Returns whether all constraints hold.
  bool reweigh() {
    bool holds = true;
    for (Index k = 0; k < std::ssize(points_); ++k) {
      Point& point = points_[k];
      const bool active =
          !gain_is_below(model_.entries.unpack(values_.row(k)), (1 + limit_at(point)) / 2 + 1e-13);
      holds &= !active;
      const double balance = std::pow(point.gap / (point.drift + 1e-300), 0.25);
      const double factor = active ? std::clamp(balance, 1.0, 2.0) : point.pull.isZero(0) ? 0.7 : 1;
      const double weight =
          std::clamp(factor * point.weight, point.least_weight, 1e7 * point.least_weight);
      point.pull *= std::pow(point.weight / weight, 2);
      point.weight = weight;
    }
    return holds;
  }

  const ScatteringProblem& problem_;
  const ResidueFit& fit_;
  Expansion model_;
  std::vector<Point> points_;
  MatrixXcd values_;  ///< of the model: points × entries
  double slowest_ = 1, margin_ = 0;
};

}  // namespace

MatrixXcd clipped(const MatrixXcd& scattering, double most) {
  if (gain_is_below(scattering, most)) return scattering;
  const auto [squares, vectors] = hermitian_eigenpairs(scattering.adjoint() * scattering);
  const VectorXd factors = most * squares.array().max(most * most).rsqrt();
  return MatrixXcd(scattering * vectors) * MatrixXcd(factors.asDiagonal() * vectors.adjoint());
}

Enforcement limit_gain(const ScatteringProblem& problem, const ResidueFit& fit) {
  if (fit.freedom.empty()) return {scaled_to_passive(fit.best), true};
  return Limiter(problem, fit).run();
}

}  // namespace stray::fitting
