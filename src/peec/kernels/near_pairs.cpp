#include "peec/kernels/near_pairs.h"

#include <algorithm>

#include "peec/kernels/aligned_bricks.h"
#include "peec/kernels/oblique_bricks.h"

namespace stray::peec {
namespace {

// Distances, in sizes of the larger section. Beyond the first, the axes represent the filaments to
// 1e-4; beyond the second, Rayleigh's rule does so to 2e-3. Chosen for those errors.
constexpr double axes_suffice = 30.7, rayleigh_suffices = 1.7;

}  // namespace

void NearPairs::set(const Filament& a, const Filament& b, double* target) {
  *target = 0;
  const double cosine = dot(a.along, b.along);
  const double weight = weight_ == PartialInductances::Weight::cosine ? cosine : 1;
  if (std::abs(weight) < 1e-12) return;
  const Point normal = cross(a.along, b.along);
  const Task task{a, b, b.center - a.center, weight, dot(normal, normal) < 1e-12, target};
  if (task.is_parallel) return add_parallel(task);
  const double least = norm(task.offset) - a.half[0] - b.half[0];
  add_by_lines(
      task, least > axes_suffice * std::max(a.section_size(), b.section_size())
                ? least
                : distance_between(a.center, a.half[0] * a.along, b.center, b.half[0] * b.along));
}

void NearPairs::add_parallel(const Task& task) {
  const Filament &a = task.a, &b = task.b;
  const double z = dot(task.offset, a.along), x = dot(task.offset, a.across),
               y = dot(task.offset, a.up());
  const double dd = x * x + y * y, gap = std::max(0.0, std::abs(z) - a.half[0] - b.half[0]);
  const double near = near_sections * std::max(a.section_size(), b.section_size());
  if (rule_ == NearRule::rayleigh) {
    // FastHenry judges by the nearest ends, so it takes a short filament beside the middle of a
    // long one for a distant one.
    const double ends = std::min(std::abs(std::abs(z) - a.half[0] - b.half[0]),
                                 std::abs(std::abs(z) - std::abs(a.half[0] - b.half[0])));
    const double sizes = (dd + ends * ends) * std::pow(near_sections / near, 2);
    if (sizes > 50 * 50) return add_line(task, {}, 1);
    if (sizes > 10 * 10 && dd + gap * gap <= near * near)
      return add_by_lines(task, std::sqrt(dd + gap * gap));
  }
  if (dd + gap * gap > near * near) {
    const double u = dot(task.offset, b.across), v = dot(task.offset, b.up());
    const auto square = [](double value) { return value * value / 3; };
    const ParallelLines::Spread spread{
        square(a.half[1]) + square(a.half[2]) + square(b.half[1]) + square(b.half[2]),
        square(a.half[1] * x) + square(a.half[2] * y) + square(b.half[1] * u) +
            square(b.half[2] * v)};
    return parallel_.add(z, a.half[0], b.half[0], dd, spread, task.weight, task.target);
  }
  const double twist = std::abs(dot(a.across, b.across));
  if (twist > 1e-4 && twist < 1 - 1e-8) return add_by_lines(task, std::sqrt(dd + gap * gap));
  *task.target =
      task.weight * aligned_coupling({z, x, y}, a.half,
                                     twist > 0.5 ? b.half : Point{b.half[0], b.half[2], b.half[1]});
}

void NearPairs::add_by_lines(const Task& task, double distance) {
  const Filament &a = task.a, &b = task.b;
  const double size = std::max(a.section_size(), b.section_size());
  if (distance > axes_suffice * size) return add_line(task, {}, 1);
  if (rule_ == NearRule::gauss && distance < rayleigh_suffices * size) {
    *task.target = task.weight * oblique_coupling(a, b);
    return;
  }
  // A side that is small against the distance moves its two lines too little to matter.
  double of_axes = 1;
  const std::array<std::pair<double, Point>, 4> sides{
      {{a.half[1], a.across}, {a.half[2], a.up()}, {b.half[1], b.across}, {b.half[2], b.up()}}};
  for (const auto& [half, direction] : sides) {
    if (distance > 2 * axes_suffice * half) continue;
    add_line(task, half * direction, 1.0 / 6);
    add_line(task, -half * direction, 1.0 / 6);
    of_axes -= 1.0 / 3;
  }
  add_line(task, {}, of_axes);
}

void NearPairs::add_line(const Task& task, const Point& shift, double share) {
  const Filament &a = task.a, &b = task.b;
  const Point offset = task.offset + shift;
  if (!task.is_parallel)
    return skew_.add(offset, {a.along, a.half[0]}, {b.along, b.half[0]}, share * task.weight,
                     task.target);
  const double z = dot(offset, a.along);
  const Point aside = offset - z * a.along;
  // The integral would diverge for two lines that coincide.
  const bool overlap = std::abs(z) < (1 - 1e-9) * (a.half[0] + b.half[0]);
  const double least = overlap ? 1e-4 * std::min(a.section_size(), b.section_size()) : 0;
  parallel_.add(z, a.half[0], b.half[0], std::max(dot(aside, aside), least * least), {},
                share * task.weight, task.target);
}

}  // namespace stray::peec
