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

MatrixXcd edges_at(const Wiring& wiring, const MatrixXcd& branches, double frequency) {
  return on_edges(wiring, branches, [&](const PartImpedance& part) { return part.at(frequency); });
}

MatrixXcd lumped_edges(const Wiring& wiring, const MatrixXcd& branches) {
  return on_edges(wiring, branches,
                  [&](const PartImpedance& part) { return part.shorted_at(wiring.lumped_at); });
}

MatrixXcd with_loop_currents(const Wiring& wiring, MatrixXcd currents, const MatrixXcd& edges,
                             Closed closed) {
  const auto close = [&](const Loops& all, Eigen::Index first_port, Eigen::Index ports) {
    const Eigen::Index first = closed == Closed::blocked ? all.at_dc : 0,
                       end = closed == Closed::conducting ? all.conducting
                             : closed == Closed::at_dc    ? all.at_dc
                                                          : all.routes.cols();
    if (first == end || ports == 0) return;
    const MatrixXcd loops = all.routes.middleCols(first, end - first).cast<Complex>(),
                    voltages = loops.transpose() * edges;
    auto own = currents.middleCols(first_port, ports);
    own -= loops * solve_scaled(voltages * loops, voltages * own);
  };
  close(wiring.open, 0, wiring.own.empty() ? currents.cols() : wiring.own.begin()->first);
  for (const auto& [port, loops] : wiring.own) close(loops, port, 1);
  return currents;
}

MatrixXcd edge_currents(const Wiring& wiring, const MatrixXcd& edges, Closed closed) {
  return with_loop_currents(wiring, wiring.routes.cast<Complex>(), edges, closed);
}

MatrixXcd seen_at_ports(const Wiring& wiring, const MatrixXcd& edges, Closed closed) {
  const MatrixXcd currents = edge_currents(wiring, edges, closed);
  return between(currents, edges, currents);
}

MatrixXcd branch_currents(const Wiring& wiring, const MatrixXcd& branch_impedance) {
  return edge_currents(wiring, lumped_edges(wiring, branch_impedance))
      .topRows(branch_impedance.rows());
}

MatrixXcd lumped_currents(const Wiring& wiring, const MatrixXcd& lumped_impedance) {
  return edge_currents(wiring, lumped_edges(wiring, lumped_impedance), Closed::conducting)
      .topRows(lumped_impedance.rows());
}

}  // namespace stray
