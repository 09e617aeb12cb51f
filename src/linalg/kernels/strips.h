#pragma once

#include <array>
#include <cstddef>

// The two products of a large dense matrix with a few columns. BLAS would first copy the large one,
// which takes longer than the product itself.
namespace stray {

/// A matrix A of `count` × `length`, whose rows may lie anywhere.
struct Strips {
  static constexpr int most = 4;
  std::array<const double*, most> starts;
  int count;
  std::ptrdiff_t length;
  std::ptrdiff_t next = 0;  ///< how far on the next call's strips lie, to fetch them meanwhile
};

// In both, X has a row for each strip and Y has `length` rows. They have `width` columns, are
// stored by rows without gaps, and do not overlap.

/// X += sign A Y.
void add_product(const Strips& a, double sign, const double* y, std::ptrdiff_t width, double* x);

/// Y += sign Aᵀ X.
void add_transposed_product(const Strips& a, double sign, const double* x, std::ptrdiff_t width,
                            double* y);

}  // namespace stray
