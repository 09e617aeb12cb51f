#include "stray/detail/nonnegative_fit.h"

#include <cmath>
#include <utility>
#include <vector>

#include "core/algebra.h"

namespace stray::fitting {

// The active set method of Lawson and Hanson (doi:10.1137/1.9781611971217, chapter 23).
VectorXd nonnegative_fit(MatrixXd functions, const VectorXd& values, double negligible) {
  constexpr int most_steps = 400, steps_between_checks = 10;
  constexpr double least_progress = 0.99;
  double earlier = HUGE_VAL;
  const VectorXd lengths = functions.colwise().norm();
  functions.colwise().normalize();
  VectorXd x = VectorXd::Zero(functions.cols());
  std::vector<Index> used;
  for (int step = 0; step < most_steps && std::ssize(used) < values.size(); ++step) {
    const VectorXd errors = values - functions(Eigen::all, used) * x(used);
    const double error = errors.norm() / std::sqrt(static_cast<double>(errors.size()));
    if (error <= negligible) break;
    if (step % steps_between_checks == 0 && error > least_progress * std::exchange(earlier, error))
      break;
    VectorXd gains = functions.transpose() * errors;
    gains(used).setZero();
    Index best = 0;
    if (gains.maxCoeff(&best) <= 1e-9 * values.norm()) break;
    used.push_back(best);
    for (double alpha = 0; alpha < 1 && !used.empty();) {
      const VectorXd from = x(used), to = least_squares(functions(Eigen::all, used), values);
      Index blocking = -1;
      alpha = 1;
      for (Index k = 0; k < to.size(); ++k) {
        if (to[k] < 0 && from[k] / (from[k] - to[k]) < alpha)
          alpha = from[k] / (from[k] - to[k]), blocking = used[k];
      }
      x(used) = (from + alpha * (to - from)).cwiseMax(0);
      if (blocking >= 0) x[blocking] = 0;
      std::erase_if(used, [&](Index k) { return x[k] == 0; });
    }
    if (x[best] == 0) break;
  }
  return x.cwiseQuotient(lengths);
}

}  // namespace stray::fitting
