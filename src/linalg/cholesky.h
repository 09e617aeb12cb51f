#pragma once

#include <memory>

#include "linalg/mumps.h"

namespace stray {

/// The supernodal Cholesky factor of the rows and columns `kept` of a symmetric matrix.
/// It eliminates in the order of the rows, which must be a good one. CHOLMOD makes it, or MUMPS
/// where it goes out of core or over several ranks.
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
  /// Null where it does not fit.
  std::unique_ptr<Factor> factor_in_memory(const Sparse& a) const;

  Indices kept_;
  std::unique_ptr<Factor> factor_;
  std::unique_ptr<Mumps<double>> elsewhere_;
};

}  // namespace stray
