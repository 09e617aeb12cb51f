#include "solvers/integral/charges/electrostatics.h"

namespace stray::integral {

Block descend(const std::function<Block(const Block&)>& apply, const InverseFactor& preconditioner,
              Block& residual, double energy_tolerance) {
  constexpr int most_steps = 300;
  using Row = Eigen::Array<double, 1, Eigen::Dynamic>;
  const auto dots = [](const Block& a, const Block& b) {
    Row sums = Row::Zero(a.cols());
    for (Eigen::Index i = 0; i < a.rows(); ++i) sums += a.row(i).array() * b.row(i).array();
    return sums;
  };
  const auto over = [](const Row& top, const Row& bottom) -> Row {
    return (bottom == 0).select(0, top / bottom);
  };
  Block direction = preconditioner.solve(residual);
  Block solution = zeros(residual.rows(), residual.cols());
  const Row start = dots(residual, direction);
  Row energy = start;
  for (int step = 0; !(energy <= energy_tolerance * start).all(); ++step) {
    if (step == most_steps)
      throw std::runtime_error("the charges of the integral engine did not converge");
    const Block pushed = apply(direction);
    const Row stride = over(energy, dots(direction, pushed)), before = energy;
    solution.array() += direction.array().rowwise() * stride;
    residual.array() -= pushed.array().rowwise() * stride;
    const Block next = preconditioner.solve(residual);
    energy = dots(residual, next);
    const Row kept = over(energy, before);
    direction.array() = next.array() + direction.array().rowwise() * kept;
  }
  return solution;
}

}  // namespace stray::integral
