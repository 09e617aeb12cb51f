#include "core/residue_fit.h"

namespace stray::fitting {

MatrixXd directions_keeping_dc(const Poles& poles, Terms terms) {
  const Index order = order_of(poles);
  MatrixXd directions = MatrixXd::Zero(order + 1 + terms.proportional, order + terms.proportional);
  directions.topLeftCorner(order, order).setIdentity();
  directions.row(order).head(order) = -basis(poles, VectorXd::Zero(1), {false, false}).real();
  if (terms.proportional) directions(order + 1, order) = 1;
  return directions;
}

LinearSolution solve_weighted(const MatrixXd& functions, const MatrixXd& directions,
                              const VectorXd& weights, const MatrixXd& values, double ridge) {
  const Index rows = functions.rows(), n = directions.cols(), count = values.cols();
  MatrixXd a = MatrixXd::Zero(rows + n, n), b = MatrixXd::Zero(rows + n, count);
  a.topRows(rows) = weights.asDiagonal() * (functions * directions);
  b.topRows(rows) = weights.asDiagonal() * values;
  for (Index k = 0; k < n; ++k) {
    const double length = a.col(k).norm();
    a(rows + k, k) = length > 0 ? ridge * length : 1;
  }
  MatrixXd r, projected;
  if (count <= n) {  // Forming Q costs more than carrying a few columns along.
    MatrixXd both(rows + n, n + count);
    both << a, b;
    const MatrixXd factor = triangular_factor(std::move(both));
    r = factor.topLeftCorner(n, n), projected = factor.topRightCorner(n, count);
  } else {
    Qr qr = thin_qr(std::move(a));
    r = std::move(qr.r), projected = qr.q.transpose() * b;
  }
  return {directions * solve_upper(r, projected),
          solve_upper_transposed(r, directions.transpose()).transpose()};
}

}  // namespace stray::fitting
