#pragma once

#include <Eigen/Core>

namespace stray::netlist {

/// Gauss-Jordan elimination with partial pivoting, for the small matrices of a circuit.
template <class Matrix>
Matrix inverse(Matrix a) {
  const Eigen::Index n = a.rows();
  Matrix result = Matrix::Identity(n, n);
  for (Eigen::Index k = 0; k < n; ++k) {
    Eigen::Index pivot = 0;
    a.col(k).tail(n - k).cwiseAbs().maxCoeff(&pivot);
    a.row(k).swap(a.row(k + pivot));
    result.row(k).swap(result.row(k + pivot));
    const auto scale = 1.0 / a(k, k);
    a.row(k) *= scale;
    result.row(k) *= scale;
    for (Eigen::Index row = 0; row < n; ++row) {
      if (row == k) continue;
      const auto factor = a(row, k);
      a.row(row) -= factor * a.row(k);
      result.row(row) -= factor * result.row(k);
    }
  }
  return result;
}

}  // namespace stray::netlist
