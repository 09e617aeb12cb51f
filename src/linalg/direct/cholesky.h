#pragma once

#include <memory>
#include <optional>

#include "linalg/direct/mumps.h"

namespace stray {

/// The supernodal Cholesky factor of the rows and columns `kept` of a symmetric matrix.
/// It eliminates in the order of `kept`, which must be a good one. CHOLMOD makes it, or MUMPS
/// where it goes out of core or over several ranks.
class Cholesky {
 public:
  Cholesky(Sparse a, Indices kept);
  Cholesky(Cholesky&&) noexcept;
  Cholesky& operator=(Cholesky&&) noexcept;
  ~Cholesky();

  /// `b` and the result have the rows of the whole matrix; those not kept are zero in the result.
  Block solve(const Block& b) const;

 private:
  struct Factor;
  /// Null where it does not fit. Otherwise it empties `a` before the factor takes its memory.
  std::unique_ptr<Factor> factor_in_memory(Sparse& a) const;

  Indices kept_;
  std::unique_ptr<Factor> factor_;
  std::unique_ptr<Mumps<double>> elsewhere_;
};

/// An order of elimination for a symmetric matrix, by approximate minimum degree (AMD).
Indices minimum_degree_order(const Sparse& a);

/// A matrix that is factored when first solved with, and again after `drop_factor`.
class SolvableMatrix {
 public:
  SolvableMatrix(Sparse a, Indices kept) : matrix_(std::move(a)), kept_(std::move(kept)) {}

  const Sparse& matrix() const { return matrix_; }

  Block solve(const Block& b) const {
    if (!factor_) factor_.emplace(matrix_, kept_);
    return factor_->solve(b);
  }

  void drop_factor() const { factor_.reset(); }

 private:
  Sparse matrix_;
  Indices kept_;
  mutable std::optional<Cholesky> factor_;
};

}  // namespace stray
