#pragma once

#include "peec/elements/sections/section.h"

namespace stray::peec {

/// A segment graph's bars after a small step of one parameter.
struct BarMotion {
  /// `changed` is the changed model's segment graph, which is cut into `pieces` as `graph` was.
  /// Throws NoDerivative where its bars are others.
  BarMotion(const SegmentGraph& graph, const SegmentGraph& changed, const std::vector<int>& pieces,
            double its_step);

  std::vector<Bar> bars;
  double step;
};

/// So many steps along the way from one shape to another.
Filament extrapolated(const Filament& from, const Filament& to, double steps);

/// An equivalent filament of `bar`, once that has the shape `moved`. It stretches with the section.
Filament moved_equivalent(const Filament& bar, const Filament& moved,
                          const EquivalentFilament& equivalent);

}  // namespace stray::peec
