#pragma once

#include <span>
#include <vector>

#include "peec/kernels/filament.h"

namespace stray::peec {

/// How near filaments are integrated where there is no closed form.
enum class NearRule {
  gauss,     ///< the potential of one at Gauss points of the other
  rayleigh,  ///< the axis and four lines on the sides, wherever FastHenry uses those
};

/// Neumann's integral ∫∫ dl dl′ / r between filaments, averaged over their sections, in metres.
/// Times the cosine between the two and μ₀/4π, it is their partial inductance. Without the cosine
/// it also gives the potential coefficient of two line charges.
class PartialInductances {
 public:
  enum class Weight { none, cosine };

  PartialInductances(std::vector<Filament> filaments, NearRule rule);

  const std::vector<Filament>& filaments() const { return filaments_; }
  NearRule rule() const { return rule_; }

  /// Writes rows × columns, row after row.
  void fill(Range rows, Range columns, Weight weight, double* out, long stride) const;

  /// Writes the lower triangle of the matrix of `chosen`, row after row.
  void fill_triangle(std::span<const int> chosen, Weight weight, double* out) const;

  /// The arithmetic operations for a distant pair. A square root or a division counts as one.
  static constexpr int far_operations = 43;

 private:
  void far_row(int row, Range columns, Weight weight, double* out) const;

  std::vector<Filament> filaments_;
  NearRule rule_;
  // A structure of arrays, for the vector instructions.
  std::array<std::vector<double>, 3> centers_, directions_;
  std::array<std::vector<double>, 6> quadrupoles_;  ///< xx, yy, zz, xy, yz, zx
  std::vector<double> lengths_, far_squared_;
};

}  // namespace stray::peec
