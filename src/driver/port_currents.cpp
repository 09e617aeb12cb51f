#include "driver/port_currents.h"

#include <Eigen/LU>

namespace stray {

using Complex = std::complex<double>;
using Eigen::MatrixXcd;

// Scaled to a unit diagonal, as milliohms and gigaohms meet here. Full pivoting lets through the
// singular case of a loop of perfect conductors at 0 Hz, whose current changes no voltage.
MatrixXcd solve_scaled(const MatrixXcd& matrix, const MatrixXcd& right) {
  if (matrix.size() == 0) return right;
  const Eigen::VectorXcd scale = matrix.diagonal().unaryExpr(
      [](Complex entry) { return Complex(entry == 0.0 ? 1 : 1 / std::sqrt(std::abs(entry))); });
  const MatrixXcd scaled_right = scale.asDiagonal() * right;
  const Eigen::FullPivLU<MatrixXcd> factors(scale.asDiagonal() * matrix * scale.asDiagonal());
  return scale.asDiagonal() * MatrixXcd(factors.solve(scaled_right));
}

MatrixXcd between(const MatrixXcd& left, const MatrixXcd& z, const MatrixXcd& right) {
  return MatrixXcd(left.transpose() * z) * right;
}

MatrixXcd with_loop_currents(const MatrixXcd& currents, const MatrixXcd& loops,
                             const MatrixXcd& z) {
  if (loops.cols() == 0) return currents;
  return currents - loops * solve_scaled(between(loops, z, loops), between(loops, z, currents));
}

MatrixXcd branch_currents(const Wiring& wiring, const MatrixXcd& branch_impedance) {
  return with_loop_currents(wiring.routes.cast<Complex>(), wiring.open.routes.cast<Complex>(),
                            branch_impedance);
}

MatrixXcd lumped_currents(const Wiring& wiring, const MatrixXcd& lumped_impedance) {
  const Eigen::Index branches = lumped_impedance.rows();
  return with_loop_currents(
      wiring.routes.topRows(branches).cast<Complex>(),
      wiring.open.routes.topLeftCorner(branches, wiring.open.conducting).cast<Complex>(),
      lumped_impedance);
}

}  // namespace stray
