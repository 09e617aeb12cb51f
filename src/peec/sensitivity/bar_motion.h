#pragma once

#include "peec/elements/sections/section.h"

namespace stray::peec {

/// A segment graph's bars after a small step of one parameter.
struct BarMotion {
  /// `changed` is the changed model's segment graph, which is cut into `pieces` as `graph` was.
  /// Throws NoDerivative if its bars do not correspond to those of `graph`.
  BarMotion(const SegmentGraph& graph, const SegmentGraph& changed, const std::vector<int>& pieces,
            double its_step);

  std::vector<Bar> bars;
  double step;
};

/// The bar that lies `steps` times as far from `from` as `to` does.
Bar extrapolated(const Bar& from, const Bar& to, double steps);

/// An equivalent filament of `bar`, after that has become `moved`. It stretches with the section,
/// and is cut to the new mitres.
Filament moved_equivalent(const Bar& bar, const Bar& moved, EquivalentFilament equivalent);

}  // namespace stray::peec
