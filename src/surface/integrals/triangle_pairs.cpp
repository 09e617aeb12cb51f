#include "surface/integrals/triangle_pairs.h"

#include "peec/kernels/vector_math.h"

namespace stray::surface {
namespace {

using namespace vectors;

/// Beyond this many times the sum of their radii, two triangles couple by their second moments.
/// Measured: a larger distance changes L and C by less than 1e-4.
constexpr double multipole_distance = 3;

/// Beyond this many times the larger radius, a probe sees only the two centres. Measured: a larger
/// distance changes the error estimate by less than 1 %.
constexpr double dipole_distance = 4;

/// 1/r + (3 dᵀQd / r² − tr Q) / 2r³, where Q is the sum of both triangles' second moments. It
/// returns whether any source is too close for that, and gives those a negative value.
STRAY_VECTORISED bool multipole_means(const TrianglePairs::Multipoles& m, int target, Range sources,
                                      double* out) {
  const auto from = [&](const std::vector<double>& all) { return all.data() + sources.first; };
  const double *x = from(m.x), *y = from(m.y), *z = from(m.z), *radius = from(m.radius),
               *xx = from(m.xx), *yy = from(m.yy), *zz = from(m.zz), *xy = from(m.xy),
               *xz = from(m.xz), *yz = from(m.yz);
  const double x0 = m.x[target], y0 = m.y[target], z0 = m.z[target], radius0 = m.radius[target],
               xx0 = m.xx[target], yy0 = m.yy[target], zz0 = m.zz[target], xy0 = m.xy[target],
               xz0 = m.xz[target], yz0 = m.yz[target];
  double least = 0;
#pragma omp simd reduction(min : least)
  for (int k = 0; k < sources.count; ++k) {
    const double dx = x[k] - x0, dy = y[k] - y0, dz = z[k] - z0;
    const double squared = dx * dx + dy * dy + dz * dz + peec::tiny;
    const double inverse = 1 / std::sqrt(squared), inverse2 = inverse * inverse;
    const double a = xx[k] + xx0, b = yy[k] + yy0, c = zz[k] + zz0;
    const double along =
        a * dx * dx + b * dy * dy + c * dz * dz +
        2 * ((xy[k] + xy0) * dx * dy + (xz[k] + xz0) * dx * dz + (yz[k] + yz0) * dy * dz);
    const double reach = multipole_distance * (radius[k] + radius0);
    out[k] = squared > reach * reach
                 ? inverse * (1 + inverse2 * (1.5 * along * inverse2 - 0.5 * (a + b + c)))
                 : -1;
    least = std::min(least, out[k]);
  }
  return least < 0;
}

STRAY_VECTORISED void dipole_slopes(const TrianglePairs::Multipoles& m, int target,
                                    const Point& lever, Range sources, double* out) {
  const auto from = [&](const std::vector<double>& all) { return all.data() + sources.first; };
  const double *x = from(m.x), *y = from(m.y), *z = from(m.z), *radius = from(m.radius);
  const double x0 = m.x[target], y0 = m.y[target], z0 = m.z[target], radius0 = m.radius[target];
  const double lx = lever[0], ly = lever[1], lz = lever[2];
#pragma omp simd
  for (int k = 0; k < sources.count; ++k) {
    const double dx = x[k] - x0, dy = y[k] - y0, dz = z[k] - z0;
    const double squared = dx * dx + dy * dy + dz * dz,
                 reach = dipole_distance * std::max(radius[k], radius0);
    out[k] = squared > reach * reach
                 ? (lx * dx + ly * dy + lz * dz) / (squared * std::sqrt(squared))
                 : NAN;
  }
}

double distance_to_sides(const peec::FlatPanel& flat, const Point& place) {
  const Point at = flat.local(place);
  double least = HUGE_VAL;
  for (int k = 0; k < 3; ++k) {
    const double dx = at[0] - flat.x[k], dy = at[1] - flat.y[k];
    const double across = dx * flat.nx[k] + dy * flat.ny[k],
                 along = dy * flat.nx[k] - dx * flat.ny[k];
    const double beyond = std::max({-along, along - flat.length[k], 0.0});
    least = std::min(least, across * across + beyond * beyond);
  }
  return std::sqrt(least + at[2] * at[2]);
}

}  // namespace

TrianglePairs::TrianglePairs(std::vector<Panel> triangles) : panels(std::move(triangles)) {
  for (const Panel& panel : panels) {
    flat.emplace_back(panel);
    seven.push_back(EightPoints::of(panel, Points::seven));
    const auto second_moment = [&](int i, int j) {
      const Point &u = panel.u, &v = panel.v;
      return (2 * u[i] * u[j] + 2 * v[i] * v[j] - u[i] * v[j] - v[i] * u[j]) / 36;
    };
    const Point middle = panel.center();
    far_.x.push_back(middle[0]), far_.y.push_back(middle[1]), far_.z.push_back(middle[2]);
    far_.radius.push_back(panel.radius());
    far_.xx.push_back(second_moment(0, 0)), far_.yy.push_back(second_moment(1, 1));
    far_.zz.push_back(second_moment(2, 2)), far_.xy.push_back(second_moment(0, 1));
    far_.xz.push_back(second_moment(0, 2)), far_.yz.push_back(second_moment(1, 2));
  }
}

void TrianglePairs::means(int target, Range sources, double* out) const {
  if (!multipole_means(far_, target, sources, out)) return;
  for (int k = 0; k < sources.count; ++k) {
    if (out[k] < 0) out[k] = close_mean(target, sources.first + k);
  }
}

void TrianglePairs::far_slopes(int target, const Point& lever, Range sources, double* out) const {
  dipole_slopes(far_, target, lever, sources, out);
}

/// Chosen, for the same error as the multipoles have.
bool TrianglePairs::are_apart(int a, int b) const {
  const Point way = center(a) - center(b);
  const auto [small, large] = std::minmax(far_.radius[a], far_.radius[b]);
  const double reach = 2 * large + small;
  return dot(way, way) > reach * reach;
}

/// The source's potential is smooth except at its sides, so their distance chooses the rule.
const TriangleRule& TrianglePairs::rule_on(int target, int source, Points most) const {
  // Chosen: a triangle with less area than this share of its squared radius is a sliver.
  constexpr double sliver_area = 0.15;
  const double radius = far_.radius[target],
               radii = distance_to_sides(flat[source], center(target)) / radius;
  if (radii > 1.1) return triangle_rule(radii > 2 ? Points::seven : Points::sixteen);
  return flat[target].area < sliver_area * radius * radius
             ? rule_along(panels[target], panels[source])
             : triangle_rule(most);
}

double TrianglePairs::close_mean(int a, int b) const {
  if (is_smaller(b, a)) std::swap(a, b);
  if (are_apart(a, b))
    return weighted_mean(triangle_rule(Points::seven),
                         point_potentials(seven[a], seven[b], center(a) - center(b)).data());
  const TriangleRule& rule = rule_on(a, b);
  return weighted_mean(rule, potentials_on(panels[a], rule, flat[b]));
}

}  // namespace stray::surface
