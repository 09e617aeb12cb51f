#pragma once

#include "peec/operators/fft/rhs_matrix.h"
#include "peec/panels/medium.h"
#include "peec/panels/panel.h"

// Kernel splitting: 1/r is the sum of a smooth part, which is computed on a grid, and a short-range
// part that ends at a cutoff (Hardy and others, doi:10.1063/1.4943868).
namespace stray::peec {

/// cutoff × the smooth part, for q = (r / cutoff)² below 1. Beyond, the smooth part is 1/r, which
/// this meets with three derivatives.
inline double smooth_core(double q) {
  return (35 + q * (-35 + q * (21 - 5 * q))) / 16;
}

inline float smooth_core_slope(float q) {
  return (-35 + q * (42 - 15 * q)) / 16;
}

/// The panels and their quadrature, which both parts share.
struct SplitPanels {
  SplitPanels(std::vector<Panel> panels, const Medium& medium, double cutoff);

  int size() const { return static_cast<int>(panels.size()); }
  std::span<const GaussPoint> rule(int panel) const {
    return {points.data() + starts[panel], points.data() + starts[panel + 1]};
  }

  std::vector<Panel> panels;
  double cutoff;
  std::vector<int> slabs;

  /// The least distance between two layers. Their opposite charges cancel all but gap / size of a
  /// panel's potential, so panels that are large against it are integrated more closely.
  double gap;

  /// At least 1: the factor by which errors that grow with the cutoff must be reduced.
  double strictness;

  /// Both parts integrate the smooth kernel with these points, so that their errors cancel between
  /// neighbours.
  std::vector<GaussPoint> points;
  std::vector<size_t> starts{0};
};

/// The short-range part of the coefficients. It is positive definite, and its columns ascend. A
/// panel that represents a filament has that in `filaments`, and two such couple as filaments do.
RhsMatrix near_field(const SplitPanels& split, const Medium& medium,
                     std::span<const Filament* const> filaments);

}  // namespace stray::peec
