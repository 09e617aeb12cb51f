#pragma once

#include <span>
#include <vector>

#include "peec/kernels/filament.h"

namespace stray::peec {

/// How near filaments are integrated where no closed form serves.
enum class NearRule {
  gauss,     ///< one's potential at Gauss points of the other
  rayleigh,  ///< the axis and four lines on the sides, wherever FastHenry takes them
};

/// ∫∫ dl dl′ / r between filaments, averaged over their sections, in metres. Times the cosine
/// between two and μ₀/4π, that is their partial inductance.
class Couplings {
 public:
  enum class Weight { none, cosine };
  struct Range {
    int first, count;
  };

  Couplings(std::vector<Filament> filaments, NearRule rule);

  const std::vector<Filament>& filaments() const { return filaments_; }
  NearRule rule() const { return rule_; }

  /// Writes rows × columns, row after row.
  void fill(Range rows, Range columns, Weight weight, double* out, long stride) const;

  /// Writes the lower triangle of the matrix of `chosen`, row after row.
  void fill_triangle(std::span<const int> chosen, Weight weight, double* out) const;

  /// Arithmetic operations for a pair that is far apart, a root or a quotient counting as one.
  static constexpr int far_operations = 43;

 private:
  void far_row(int row, Range columns, Weight weight, double* out) const;

  std::vector<Filament> filaments_;
  NearRule rule_;
  // One array for each number, for the vector instructions.
  std::array<std::vector<double>, 3> centers_, directions_;
  std::array<std::vector<double>, 6> quadrupoles_;  ///< xx, yy, zz, xy, yz, zx
  std::vector<double> lengths_, far_squared_;
};

}  // namespace stray::peec
