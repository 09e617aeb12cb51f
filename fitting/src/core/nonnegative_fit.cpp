#include "stray/detail/nonnegative_fit.h"

#include <vector>

#include "core/dense.h"

namespace stray::fitting {

// The active set method of Lawson and Hanson (doi:10.1137/1.9781611971217, chapter 23).
Eigen::VectorXd nonnegative_fit(Eigen::MatrixXd functions, const Eigen::VectorXd& values) {
  constexpr int most_steps = 400;
  const Eigen::VectorXd lengths = functions.colwise().norm();
  functions.colwise().normalize();
  Eigen::VectorXd x = Eigen::VectorXd::Zero(functions.cols());
  std::vector<Eigen::Index> used;
  for (int step = 0; step < most_steps && std::ssize(used) < values.size(); ++step) {
    Eigen::VectorXd gains = functions.transpose() * (values - functions * x);
    gains(used).setZero();
    Eigen::Index best = 0;
    if (gains.maxCoeff(&best) <= 1e-9 * values.norm()) break;
    used.push_back(best);
    for (double stride = 0; stride < 1 && !used.empty();) {
      const Eigen::VectorXd from = x(used), to = least_squares(functions(Eigen::all, used), values);
      Eigen::Index blocking = -1;
      stride = 1;
      for (Eigen::Index k = 0; k < to.size(); ++k) {
        if (to[k] < 0 && from[k] / (from[k] - to[k]) < stride)
          stride = from[k] / (from[k] - to[k]), blocking = used[k];
      }
      x(used) = (from + stride * (to - from)).cwiseMax(0);
      if (blocking >= 0) x[blocking] = 0;
      std::erase_if(used, [&](Eigen::Index k) { return x[k] == 0; });
    }
    if (x[best] == 0) break;
  }
  return x.cwiseQuotient(lengths);
}

}  // namespace stray::fitting
