#include "peec/operators/cross_approximation.h"

namespace stray::peec {

std::optional<LowRank> cross_approximation(const BlockLines& block, double tolerance) {
  const int rows = block.rows, columns = block.columns;
  const int most = static_cast<int>(0.8 * rows * columns / (rows + columns));
  Matrix left(rows, std::min(most, 24)), right(columns, left.cols());
  Vector unused = Vector::Ones(rows), row(columns), column(rows);
  double norm_squared = 0;
  Eigen::Index i = 0, j = 0;
  int rank = 0;
  for (int small_steps = 0; small_steps < 2;) {
    if (rank == most) return std::nullopt;
    unused[i] = 0;
    // Row i of the remainder has its pivot in column j. The next term is column × row / pivot.
    block.row(static_cast<int>(i), row.data());
    for (int k = 0; k < rank; ++k) row -= left(i, k) * right.col(k);
    const double pivot = row.cwiseAbs().maxCoeff(&j);
    double step = 0;
    if (pivot * pivot * rows * columns > 1e-22 * norm_squared) {
      block.column(static_cast<int>(j), column.data());
      for (int k = 0; k < rank; ++k) column -= right(j, k) * left.col(k);
      if (rank == left.cols()) {
        left.conservativeResize(Eigen::NoChange, 2 * left.cols());
        right.conservativeResize(Eigen::NoChange, left.cols());
      }
      left.col(rank) = column, right.col(rank) = row / row[j];
      step = column.squaredNorm() * right.col(rank++).squaredNorm();
      norm_squared += step;
    }
    small_steps = step < tolerance * tolerance * norm_squared ? small_steps + 1 : 0;
    // One small step may be an accident, so a distant row must confirm it.
    if (small_steps == 0) {
      column.cwiseAbs().cwiseProduct(unused).maxCoeff(&i);
    } else {
      i = (i + rows * 5 / 8) % rows;
    }
  }
  return LowRank{left.leftCols(rank), right.leftCols(rank)};
}

}  // namespace stray::peec
