#pragma once

#include "peec/panels/medium.h"
#include "peec/panels/panel.h"
#include "peec/panels/rhs_matrix.h"

// 1/r is split at a cutoff into a smooth part, which a grid carries, and a rest that ends there
// (Hardy and others, doi:10.1063/1.4943868).
namespace stray::peec {

/// cutoff × the smooth part, for q = (r / cutoff)² below 1. Beyond, the smooth part is 1/r, which
/// this meets with three derivatives.
inline double smooth_core(double q) {
  return (35 + q * (-35 + q * (21 - 5 * q))) / 16;
}

inline float smooth_core_slope(float q) {
  return (-35 + q * (42 - 15 * q)) / 16;
}

/// What both parts work on.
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

  /// From 1 up: how many times smaller than usual the errors that grow with the cutoff must be.
  double strictness;

  /// Both parts integrate the smooth kernel by these, so that the error cancels between neighbours.
  std::vector<GaussPoint> points;
  std::vector<size_t> starts{0};
};

}  // namespace stray::peec
