#pragma once

#include <string>

#include "problem/polygons/region.h"

namespace stray::report {

/// A top view in SVG. Its drawing unit is a ten-thousandth of its longer side.
class PlanView {
 public:
  /// A board is drawn with y down, as its editor does.
  PlanView(const polygons::Bounds& bounds, bool y_is_down);

  /// The `d` attribute of a path.
  std::string path(const polygons::Ring& ring, bool closed = true) const;
  std::string path(const polygons::Region& region) const;

  struct Mark {
    Pair at;
    std::string label;
    const char* css_class = "";
  };

  /// Dots with labels above or below them. A label that would cover an earlier one is left out.
  std::string marks(const std::vector<Mark>& marks) const;

  /// A name in the middle of a part, which is no larger than the part.
  std::string part_name(const std::string& name, const polygons::Bounds& part) const;

  const polygons::Bounds& bounds() const { return bounds_; }

  /// Cuts off what lies outside the bounds.
  std::string clipped(const std::string& html) const;

  /// Adds a caption, and scales along the edges in multiples of `unit`. The figure zooms and pans.
  std::string figure(const std::string& caption, const std::string& html, double unit) const;

 private:
  std::array<long, 2> place(const Pair& point) const;

  polygons::Bounds bounds_;
  bool y_is_down_;
  double scale_;
};

}  // namespace stray::report
