#pragma once

#include "peec/operators/fft/splitting.h"

// Finds the pairs of panels that have a short-range part.
namespace stray::peec {

/// Beyond this share of the cutoff, the short-range part is below 1/500 of 1/r.
inline constexpr double near_reach = 0.85;

struct Extent {
  Point center;  ///< at the anchor's height
  Point half;    ///< of a box about the centre that holds it
  double radius;

  /// The larger of two is the source, and the smaller is sampled.
  double size;
};

inline double gap_along(int axis, const Extent& a, const Extent& b, double offset) {
  return std::max(std::abs(offset) - a.half[axis] - b.half[axis], 0.0);
}

inline double level_gap_squared(const Extent& a, const Extent& b) {
  const double x = gap_along(0, a, b, b.center[0] - a.center[0]),
               y = gap_along(1, a, b, b.center[1] - a.center[1]);
  return x * x + y * y;
}

/// A `far` pair has only the smooth part. A `close` one is integrated in closed form.
enum class Nearness { far, near, close };

/// `z` is the height of the source, or of its image.
inline Nearness nearness_of(const Extent& source, const Extent& target, double z, double reach) {
  constexpr double close_radii = 1.5;
  const Point offset = target.center - Point{source.center[0], source.center[1], z};
  const double apart = dot(offset, offset), radii = source.radius + target.radius,
               gap = gap_along(2, source, target, offset[2]);
  if (level_gap_squared(source, target) + gap * gap > reach * reach ||
      apart > (reach + radii) * (reach + radii))
    return Nearness::far;
  return apart < close_radii * close_radii * radii * radii ? Nearness::close : Nearness::near;
}

/// The panels, sorted into square bins of the plane, with the smaller ones first in each.
class PanelBins {
 public:
  struct Member {
    Extent extent;
    int panel, rank;
  };

  explicit PanelBins(const SplitPanels& split);

  /// Visits the source itself, and each smaller panel that may lie within `reach`.
  void for_each_smaller(const Member& source, double reach, const auto& visit) const {
    const Extent& e = source.extent;
    const double margin = reach + 2 * e.size;
    for (int i = index(0, e.center[0] - e.half[0] - margin);
         i <= index(0, e.center[0] + e.half[0] + margin); ++i) {
      const int first = i * counts_[1] + index(1, e.center[1] - e.half[1] - margin),
                last = i * counts_[1] + index(1, e.center[1] + e.half[1] + margin);
      for (int bin = first; bin <= last; ++bin) {
        for (int k = starts_[bin]; k < starts_[bin + 1] && members[k].rank <= source.rank; ++k)
          visit(members[k]);
      }
    }
  }

  std::vector<Member> members;

 private:
  int index(int axis, double x) const {
    return static_cast<int>(std::clamp((x - low_[axis]) / side_, 0.0, counts_[axis] - 1.0));
  }

  double side_;
  Point low_{HUGE_VAL, HUGE_VAL, 0};
  std::array<int, 2> counts_{};
  std::vector<int> starts_;
};

}  // namespace stray::peec
