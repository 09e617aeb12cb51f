#pragma once

#include <memory>

#include "linalg/matrices.h"

namespace stray {

/// The supernodal Cholesky factor of the rows and columns `kept` of a symmetric matrix.
/// It eliminates in the order of the rows, which must be a good one.
class Cholesky {
 public:
  Cholesky(const Sparse& a, Indices kept);
  explicit Cholesky(const Sparse& a);
  Cholesky(Cholesky&&) noexcept;
  Cholesky& operator=(Cholesky&&) noexcept;
  ~Cholesky();

  /// `b` and the result have the rows of the whole matrix; those not kept are zero in the result.
  Block solve(const Block& b) const;

 private:
  struct Factor;
  Indices kept_;
  std::unique_ptr<Factor> factor_;
};

}  // namespace stray
