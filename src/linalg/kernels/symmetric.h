#pragma once

#include <functional>

#include "linalg/kernels/matrices.h"

// Operations on the small symmetric matrices of reduced models.
namespace stray {

inline Matrix symmetric_part(const Matrix& a) {
  return (a + a.transpose()) / 2;
}

/// Inserts `columns` into `a` before column `first`, and their transposes as rows.
void insert_symmetric(Matrix& a, Eigen::Index first, Matrix columns);

/// [1; −Z₂₂⁻¹ Z₂₁]: the currents in all ports of z, for 1 A in each of the first `driven` ones
/// while the others are shorted.
ComplexMatrix shorted_currents(const ComplexMatrix& z, Eigen::Index driven);

/// Z₁₁ − Z₁₂ Z₂₂⁻¹ Z₂₁: the impedance that the driven ports then have.
ComplexMatrix schur_complement(const ComplexMatrix& z, Eigen::Index driven);

/// `a`, with each eigenvalue λ of a x = λ gram x replaced by `map(λ)`.
Matrix map_eigenvalues(const Matrix& a, const Matrix& gram,
                       const std::function<double(double)>& map);

}  // namespace stray
