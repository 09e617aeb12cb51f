#include "least_distance.h"

#include <algorithm>
#include <cmath>

#include "dense.h"

namespace stray::fitting {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The longest step, up to one, that keeps `value` positive.
double longest_step(const VectorXd& value, const VectorXd& change) {
  double step = 1;
  for (Eigen::Index k = 0; k < value.size(); ++k) {
    if (change(k) < 0) step = std::min(step, -0.995 * value(k) / change(k));
  }
  return step;
}

/// Mehrotra's interior-point method for slack = gram λ − b ≥ 0, λ ≥ 0, λ·slack = 0. It does not
/// mind the nearly parallel rows that cutting planes give, where an active set would cycle.
/// `gram` has a unit diagonal, and the largest of `b` is one.
std::optional<VectorXd> complementary_solution(MatrixXd gram, const VectorXd& b) {
  const double count = b.size();
  gram.diagonal().array() += 1e-15 * (count + 10);  // Keeps it definite through rounding.
  VectorXd slack = (-b).cwiseMax(1.0), lambda = slack.cwiseInverse();
  for (int iteration = 0; iteration < 100; ++iteration) {
    const VectorXd reached = gram * lambda, residual = reached - b - slack;
    const double length = std::sqrt(std::max(lambda.dot(reached), 1.0)), gap = lambda.dot(slack);
    if (!(lambda.sum() < 1e12)) break;
    if ((b - reached).maxCoeff() < 1e-9 * length && gap < 1e-10 * length * length) return lambda;

    MatrixXd newton = gram;
    newton.diagonal() += slack.cwiseQuotient(lambda);
    const auto r = cholesky(std::move(newton));
    if (!r) break;
    VectorXd d_lambda, d_slack;
    const auto aim_at = [&](const VectorXd& products) {
      const VectorXd wanted = products.cwiseQuotient(lambda) - slack;
      d_lambda = solve_upper(*r, solve_upper_transposed(*r, wanted - residual));
      d_slack = wanted - slack.cwiseQuotient(lambda).cwiseProduct(d_lambda);
      return std::min(longest_step(lambda, d_lambda), longest_step(slack, d_slack));
    };
    const double trial = aim_at(VectorXd::Zero(b.size()));
    const double shrink = (lambda + trial * d_lambda).dot(slack + trial * d_slack) / gap;
    const double centre = std::min(1.0, std::pow(shrink, 3)) * gap / count;
    const double step = aim_at(centre - trial * d_lambda.cwiseProduct(d_slack).array());
    lambda += step * d_lambda;
    slack += step * d_slack;
  }
  return std::nullopt;
}

}  // namespace

std::optional<VectorXd> least_distance_multipliers(MatrixXd gram, VectorXd b) {
  VectorXd scales = gram.diagonal();
  for (Eigen::Index k = 0; k < b.size(); ++k) {
    const bool empty = !(scales(k) > 0);
    if (empty && b(k) > 0) return std::nullopt;
    scales(k) = empty ? 0 : 1 / std::sqrt(scales(k));
  }
  gram = scales.asDiagonal() * gram * scales.asDiagonal();
  gram.diagonal().setOnes();
  b = b.cwiseProduct(scales);
  if (b.size() == 0 || b.maxCoeff() <= 0) return VectorXd::Zero(b.size());
  const double farthest = b.maxCoeff();
  const auto lambda = complementary_solution(std::move(gram), b / farthest);
  if (!lambda) return std::nullopt;
  return farthest * lambda->cwiseProduct(scales);
}

std::optional<VectorXd> least_distance(const MatrixXd& a, const VectorXd& b) {
  const auto lambda = least_distance_multipliers(a * a.transpose(), b);
  if (!lambda) return std::nullopt;
  return a.transpose() * *lambda;
}

}  // namespace stray::fitting
