#include "peec/operators/cross_approximation.h"

namespace stray::peec {

std::optional<LowRank> cross_approximation(const Couplings& couplings, Couplings::Range rows,
                                           Couplings::Range columns, double tolerance) {
  const int most =
      static_cast<int>(0.8 * rows.count * columns.count / (rows.count + columns.count));
  // Mean values of 1/r are approximated, so that a short filament counts as much as a long one.
  const auto lengths = [&](Couplings::Range range) {
    Vector halves(range.count);
    for (int k = 0; k < range.count; ++k)
      halves[k] = couplings.filaments()[range.first + k].half[0];
    return halves;
  };
  const Vector of_rows = lengths(rows), of_columns = lengths(columns);
  Matrix left(rows.count, std::min(most, 24)), right(columns.count, left.cols());
  Vector unused = Vector::Ones(rows.count), row(columns.count), column(rows.count);
  double norm_squared = 0;
  Eigen::Index i = 0, j = 0;
  int rank = 0;
  for (int small_steps = 0; small_steps < 2;) {
    if (rank == most) return std::nullopt;
    unused[i] = 0;
    couplings.fill({rows.first + static_cast<int>(i), 1}, columns, Couplings::Weight::none,
                   row.data(), 0);
    row.array() /= of_rows[i] * of_columns.array();
    for (int k = 0; k < rank; ++k) row -= left(i, k) * right.col(k);
    const double pivot = row.cwiseAbs().maxCoeff(&j);
    double step = 0;
    if (pivot * pivot * rows.count * columns.count > 1e-22 * norm_squared) {
      couplings.fill({columns.first + static_cast<int>(j), 1}, rows, Couplings::Weight::none,
                     column.data(), 0);
      column.array() /= of_columns[j] * of_rows.array();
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
    // After a small step, the row that the others say least about is the one to try.
    if (small_steps == 0) {
      column.cwiseAbs().cwiseProduct(unused).maxCoeff(&i);
    } else {
      i = (i + rows.count * 5 / 8) % rows.count;
    }
  }
  return LowRank{of_rows.asDiagonal() * left.leftCols(rank),
                 of_columns.asDiagonal() * right.leftCols(rank)};
}

}  // namespace stray::peec
