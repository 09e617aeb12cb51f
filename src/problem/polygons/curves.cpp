#include "problem/polygons/curves.h"

#include <algorithm>
#include <numbers>

namespace stray::polygons {

using std::numbers::pi;

Pair turned(const Pair& point, double radians) {
  const double c = std::cos(radians), s = std::sin(radians);
  return {c * point[0] - s * point[1], s * point[0] + c * point[1]};
}

Ring regular_polygon(const Pair& center, double circumradius, int sides, double first_angle) {
  Ring ring;
  for (int k = 0; k < sides; ++k)
    ring.push_back(center + turned({circumradius, 0}, first_angle + 2 * pi * k / sides));
  return ring;
}

Ring circle(const Pair& center, double radius) {
  constexpr int sides = 48;
  constexpr double step = 2 * pi / sides;
  return regular_polygon(center, radius * std::sqrt(step / std::sin(step)), sides);
}

Ring arc_about(const Pair& center, const Pair& start, double radians) {
  constexpr double sagitta = 2e-6, widest_step = pi / 16, most_steps = 256;
  const double step =
      std::min(widest_step, std::sqrt(8 * sagitta / (norm(start - center) + sagitta)));
  const int steps =
      static_cast<int>(std::clamp(std::ceil(std::abs(radians) / step), 1.0, most_steps));
  Ring path{start};
  for (int k = 1; k <= steps; ++k)
    path.push_back(center + turned(start - center, radians * k / steps));
  return path;
}

Ring arc_through(const Pair& start, const Pair& middle, const Pair& end) {
  const Pair a = middle - start, b = end - start;
  if (b == Pair{}) return arc_about(start + 0.5 * a, start, 2 * pi);
  const double twice_area = cross(a, b);
  if (std::abs(twice_area) < 1e-6 * (dot(a, a) + dot(b, b))) return {start, middle, end};
  const Pair sum = dot(a, a) * b - dot(b, b) * a;
  const Pair center = start + 0.5 / twice_area * Pair{sum[1], -sum[0]};
  double angle = std::atan2(cross(start - center, end - center), dot(start - center, end - center));
  if (angle * twice_area < 0) angle += std::copysign(2 * pi, twice_area);
  Ring path = arc_about(center, start, angle);
  path.back() = end;
  return path;
}

Ring cubic_bezier(const Ring& controls) {
  constexpr int steps = 32;
  Ring path;
  for (int k = 0; k <= steps; ++k) {
    const double t = 1.0 * k / steps, u = 1 - t;
    path.push_back(u * u * u * controls[0] + 3 * u * u * t * controls[1] +
                   3 * u * t * t * controls[2] + t * t * t * controls[3]);
  }
  return path;
}

}  // namespace stray::polygons
