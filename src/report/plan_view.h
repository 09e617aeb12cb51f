#pragma once

#include <string>

#include "problem/polygons/region.h"

namespace stray::report {

/// A drawing from above, in SVG. Its own unit is a ten-thousandth of its longer side.
class PlanView {
 public:
  /// A board is drawn with y down, as its editor does.
  PlanView(const polygons::Bounds& bounds, bool y_is_down);

  /// For a path's `d`.
  std::string path(const polygons::Ring& ring, bool closed = true) const;
  std::string path(const polygons::Region& region) const;

  /// Above its mark, or below where that is taken. Where both are, the mark stands alone.
  std::string label(const Pair& at, const std::string& text, const char* css_class = "") const;

  /// Without what lies beyond the bounds.
  std::string clipped(const std::string& html) const;

  /// With rulers along its edges, in `unit`s.
  std::string figure(const std::string& caption, const std::string& html, double unit) const;

 private:
  std::array<long, 2> place(const Pair& point) const;

  polygons::Bounds bounds_;
  bool y_is_down_;
  double scale_;
  mutable std::vector<polygons::Bounds> labels_;  ///< of the figure that is being drawn
};

}  // namespace stray::report
