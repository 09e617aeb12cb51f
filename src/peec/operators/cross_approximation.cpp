#include "peec/operators/cross_approximation.h"

namespace stray::peec {

std::optional<LowRank> cross_approximation(const Kernel& kernel, Range rows, Range columns,
                                           double tolerance) {
  const int most =
      static_cast<int>(0.8 * rows.count * columns.count / (rows.count + columns.count));
  Matrix left(rows.count, std::min(most, 24)), right(columns.count, left.cols());
  Vector unused = Vector::Ones(rows.count), row(columns.count), column(rows.count);
  double norm_squared = 0;
  Eigen::Index i = 0, j = 0;
  int rank = 0;
  for (int small_steps = 0; small_steps < 2;) {
    if (rank == most) return std::nullopt;
    unused[i] = 0;
    // Row i of the remainder has its pivot in column j. The next term is column × row / pivot.
    kernel.fill_smooth(rows.first + static_cast<int>(i), columns, row.data());
    for (int k = 0; k < rank; ++k) row -= left(i, k) * right.col(k);
    const double pivot = row.cwiseAbs().maxCoeff(&j);
    double step = 0;
    if (pivot * pivot * rows.count * columns.count > 1e-22 * norm_squared) {
      kernel.fill_smooth(columns.first + static_cast<int>(j), rows, column.data());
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
      i = (i + rows.count * 5 / 8) % rows.count;
    }
  }
  return LowRank{left.leftCols(rank), right.leftCols(rank)};
}

}  // namespace stray::peec
