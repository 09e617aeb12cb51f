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

bool can_show(Scale scale, double value);

/// A ruler over `values`, all of which it can show. With `margin`, it is a little longer than they.
Ruler make_ruler(const Axis& axis, const std::vector<double>& values, bool margin);

}  // namespace stray::report
