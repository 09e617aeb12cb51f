#include "peec/operators/sparse_inverse.h"

#include <algorithm>

#include "platform/memory.h"

namespace stray::peec {

void last_row_of_inverse(double* a, int size, double* row) {
  const auto at = [&](int i) { return a + i * (i + 1) / 2; };
  for (int i = 0; i < size; ++i) {
    double* own = at(i);
    const double diagonal = own[i];
    for (int j = 0; j <= i; ++j) {
      const double* other = at(j);
      double sum = own[j];
      for (int k = 0; k < j; ++k) sum -= own[k] * other[k];
      const double least = 1e-7 * diagonal;
      // The diagonal holds reciprocals.
      own[j] = j < i          ? sum * other[j]
               : sum > least  ? 1 / std::sqrt(sum)
               : i + 1 < size ? 0
                              : 1 / std::sqrt(std::max(-sum, least));
    }
  }
  std::fill_n(row, size, 0.0);
  row[size - 1] = 1;
  for (int i = size - 1; i >= 0; --i) {
    row[i] *= at(i)[i];
    for (int j = 0; j < i; ++j) row[j] -= at(i)[j] * row[i];
  }
}

SparseInverse::SparseInverse(const KernelMatrix& matrix) : patches_(matrix.size()) {
  require_memory(8.0 * most_entries * matrix.size());
  triangles_.resize(matrix.size(), most_entries);
#pragma omp parallel for schedule(dynamic, 32) if (matrix.size() > 200)
  for (int k = 0; k < matrix.size(); ++k) {
    Indices& patch = patches_[k] = matrix.earlier_neighbours(k, most_neighbours);
    std::ranges::sort(patch);
    patch.push_back(k);
    matrix.triangle(patch, &triangles_(k, 0));
  }
}

InverseFactor SparseInverse::factor(const Sparse& local, double scale) const {
  const int n = static_cast<int>(local.rows());
  InverseFactor factor{Sparse(n, n)};
  Sparse& u = factor.u;
  for (int k = 0; k < n; ++k)
    u.outerIndexPtr()[k + 1] = u.outerIndexPtr()[k] + static_cast<int>(patches_[k].size());
  u.resizeNonZeros(u.outerIndexPtr()[n]);
#pragma omp parallel for schedule(static) if (n > 200)
  for (int k = 0; k < n; ++k) {
    const Indices& patch = patches_[k];
    const int size = static_cast<int>(patch.size());
    std::array<double, most_entries> a;
    for (int i = 0, entry = 0; i < size; ++i) {
      // A row of `local` is a run of neighbouring columns.
      const int start = local.outerIndexPtr()[patch[i]],
                width = local.outerIndexPtr()[patch[i] + 1] - start;
      for (int j = 0; j <= i; ++j, ++entry) {
        const int within = patch[j] - local.innerIndexPtr()[start];
        a[entry] = scale * triangles_(k, entry) +
                   (within >= 0 && within < width ? local.valuePtr()[start + within] : 0);
      }
    }
    double* values = u.valuePtr() + u.outerIndexPtr()[k];
    int* columns = u.innerIndexPtr() + u.outerIndexPtr()[k];
    last_row_of_inverse(a.data(), size, values);
    std::ranges::copy(patch, columns);
    const auto place = std::lower_bound(columns, columns + size - 1, k) - columns;
    std::rotate(columns + place, columns + size - 1, columns + size);
    std::rotate(values + place, values + size - 1, values + size);
  }
  factor.transposed = u.transpose();
  return factor;
}

}  // namespace stray::peec
