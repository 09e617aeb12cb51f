#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>

#include "linalg/kernels/matrices.h"
#include "peec/operators/cluster_tree.h"

namespace stray::peec {

/// All that compression knows of a symmetric matrix: its index clusters and its entries. Rows and
/// columns are numbered by their places in `tree.order`. Several threads may ask at once.
///
/// An entry is A_ij = (w_i · w_j) S_ij, where S is smooth between distant clusters. Only S is
/// approximated, since a small or zero weight would hide whole rows from the pivot search.
class Kernel {
 public:
  explicit Kernel(ClusterTree clusters)
      : tree(std::move(clusters)), weights(Matrix::Ones(std::ssize(tree.order), 1)) {}
  virtual ~Kernel() = default;

  /// Writes a block of A, row after row.
  virtual void fill(Range rows, Range columns, double* out) const = 0;

  /// Writes a piece of one row of S.
  virtual void fill_smooth(int row, Range columns, double* out) const {
    fill({row, 1}, columns, out);
  }

  /// An entry of A, if it has been computed already.
  using Stored = std::function<std::optional<double>(int row, int column)>;

  /// Writes the lower triangle of A between the places `chosen`, row after row.
  virtual void fill_triangle(std::span<const int> chosen, const Stored& stored, double* out) const {
    for (size_t i = 0; i < chosen.size(); ++i) {
      for (size_t j = 0; j <= i; ++j, ++out) {
        if (const std::optional<double> entry = stored(chosen[i], chosen[j]))
          *out = *entry;
        else
          fill({chosen[i], 1}, {chosen[j], 1}, out);
      }
    }
  }

  /// What another MPI rank needs to build this kernel. If it is empty, rank 0 works alone.
  virtual std::string serialised() const { return {}; }

  /// The square block of A on `range`, at the cost of its lower triangle.
  Block diagonal_block(Range range) const {
    Block a(range.count, range.count);
#pragma omp parallel for schedule(dynamic, 8) if (range.count > ClusterTree::most_in_leaf)
    for (int k = range.count - 1; k >= 0; --k)
      fill({range.first + k, 1}, {range.first, k + 1}, &a(k, 0));
    for (int k = 1; k < range.count; ++k) a.col(k).head(k) = a.row(k).head(k).transpose();
    return a;
  }

  ClusterTree tree;
  bool needs_double_precision = true;  ///< in the stored matrix and its products

  /// Of the far blocks, relative to their norms. Chosen, since a loop's inductance can be a
  /// thousandth of the partial inductances that make it up.
  double tolerance = 1e-5;
  Matrix weights;  ///< w: one column, or three along the spans of a tree that is `by_direction`
};

}  // namespace stray::peec
