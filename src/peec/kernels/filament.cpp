#include "peec/kernels/filament.h"

#include <algorithm>

namespace stray::peec {

double distance_between(const Point& center_a, const Point& half_a, const Point& center_b,
                        const Point& half_b) {
  const Point r = center_b - center_a;
  const double aa = dot(half_a, half_a), bb = dot(half_b, half_b), ab = dot(half_a, half_b);
  const double ra = dot(r, half_a), rb = dot(r, half_b);
  const auto within = [](double top, double bottom) {
    return bottom > 0 ? std::clamp(top / bottom, -1.0, 1.0) : 0.0;
  };
  const double t = within(ab * within(ra * bb - rb * ab, aa * bb - ab * ab) - rb, bb);
  return norm(r + t * half_b - within(ab * t + ra, aa) * half_a);
}

}  // namespace stray::peec
