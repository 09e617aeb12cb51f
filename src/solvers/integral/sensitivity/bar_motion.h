#pragma once

#include "solvers/integral/sections/section.h"

namespace stray::integral {

/// A frame's bars after a small step of one parameter.
struct BarMotion {
  /// `changed` is the changed model's frame, which is cut into `pieces` as `frame` was. Throws
  /// NoDerivative where its bars are others.
  BarMotion(const Frame& frame, const Frame& changed, const std::vector<int>& pieces,
            double its_step);

  std::vector<Bar> bars;
  double step;
};

/// So many steps along the way from one shape to another.
Filament extrapolated(const Filament& from, const Filament& to, double steps);

/// A carrier of `bar`, once that has the shape `moved`. It stretches with the section.
Filament moved_carrier(const Filament& bar, const Filament& moved, const Carrier& carrier);

}  // namespace stray::integral
