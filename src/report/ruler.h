#pragma once

#include <string>
#include <vector>

#include "report/plot.h"

namespace stray::report {

struct Tick {
  double value;
  std::string label;  ///< empty on a minor tick
};

/// The range and the marks of one axis of a plot.
struct Ruler {
  Scale scale;
  double low, high;
  std::vector<Tick> ticks;

  /// 0 at `low` and 1 at `high`.
  double fraction(double value) const;
};

/// Up to eight ticks, at a step of 1, 2 or 5 times a power of ten.
std::vector<Tick> even_ticks(double low, double high, const std::string& unit);

bool can_show(Scale scale, double value);

/// A ruler that covers `values`, which must pass `can_show`. `margin` adds room at both ends.
Ruler make_ruler(const Axis& axis, const std::vector<double>& values, bool margin);

}  // namespace stray::report
