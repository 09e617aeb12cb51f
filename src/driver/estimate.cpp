#include "driver/estimate.h"

#include <fmt/format.h>

#include "linalg/kernels/dense.h"

namespace stray {

bool is_within(const ErrorEstimate& estimate, double accuracy) {
  return estimate.l <= accuracy && estimate.r <= resistance_allowance * accuracy &&
         estimate.c <= accuracy;
}

ErrorEstimate operator+(const ErrorEstimate& a, const ErrorEstimate& b) {
  return {a.l + b.l, std::min(a.r + b.r, 1.0), a.c + b.c};
}

ErrorEstimate in_quadrature(const ErrorEstimate& a, const ErrorEstimate& b) {
  return {std::hypot(a.l, b.l), std::hypot(a.r, b.r), std::hypot(a.c, b.c)};
}

double largest_share(const Eigen::MatrixXd& part, const Eigen::MatrixXd& whole) {
  const Eigen::MatrixXd root = gram_orthonormalisation(whole);
  return root.cols() == 0
             ? 0
             : symmetric_eigenpairs(root.transpose() * part * root).values.cwiseAbs().maxCoeff();
}

std::string percent(double fraction) {
  return fraction >= 0.1 ? fmt::format("{:.0f} %", 100 * fraction)
                         : fmt::format("{:.2g} %", 100 * fraction);
}

std::string estimate_text(const ErrorEstimate& estimate) {
  std::vector<std::string> parts;
  for (const auto& [name, error] :
       {std::pair{"L", estimate.l}, {"R", estimate.r}, {"C", estimate.c}}) {
    if (error > 0) parts.push_back(fmt::format("{} {}", name, percent(error)));
  }
  return parts.empty() ? "not known" : fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace stray
