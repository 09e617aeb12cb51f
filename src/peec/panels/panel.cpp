#include "peec/panels/panel.h"

#include <numbers>

#include "linalg/kernels/gauss_rules.h"
#include "peec/kernels/vector_math.h"

namespace stray::peec {
namespace {

std::vector<double> line_rule(double length, double cell) {
  if (length < 0.03 * cell) return {0.5};
  std::vector<double> shares;
  const int cells = static_cast<int>(std::ceil(length / cell));
  for (int k = 0; k < cells; ++k) {
    for (const GaussNode& node : gauss_legendre(2)) shares.push_back((k + node.x) / cells);
  }
  return shares;
}

void add_halves(Point a, Point b, Point c, double weight, double cell,
                std::vector<GaussPoint>& rule) {
  if (norm(c - a) > std::max(norm(b - a), norm(c - b))) std::swap(b, c);
  if (norm(c - b) > norm(b - a)) std::swap(a, c);
  if (norm(b - a) > cell) {
    add_halves(a, 0.5 * (a + b), c, weight / 2, cell, rule);
    add_halves(0.5 * (a + b), b, c, weight / 2, cell, rule);
    return;
  }
  const Point center = 1.0 / 3 * (a + b + c);
  for (const Point& corner : {a, b, c})
    rule.push_back({center + 0.5 * (corner - center), weight / 3});
}

template <int corners>
[[gnu::always_inline]] inline void potentials_of(const FlatPanel& given, PointArrays& points) {
  const FlatPanel f = given;
  const double *px = points.x.data(), *py = points.y.data(), *pz = points.z.data();
  double* out = points.values.data();
  const auto count = static_cast<long>(points.size());
#pragma omp simd
  for (long k = 0; k < count; ++k) {
    const double dx = px[k] - f.origin[0], dy = py[k] - f.origin[1], dz = pz[k] - f.origin[2];
    const double x = dx * f.ex[0] + dy * f.ex[1] + dz * f.ex[2],
                 y = dx * f.ey[0] + dy * f.ey[1] + dz * f.ey[2],
                 z = std::abs(dx * f.ez[0] + dy * f.ez[1] + dz * f.ez[2]);
    const auto product = [&](int i, int j) {
      return (f.x[i] - x) * (f.x[j] - x) + (f.y[i] - y) * (f.y[j] - y) + z * z;
    };
    const double r0 = std::sqrt(product(0, 0)), r1 = std::sqrt(product(1, 1)),
                 r2 = std::sqrt(product(2, 2));
    const auto edge = [&](int i, double both) {
      return ((f.x[i] - x) * f.nx[i] + (f.y[i] - y) * f.ny[i]) *
             logarithm((both + f.length[i]) / (std::abs(both - f.length[i]) + tiny));
    };
    // Half the solid angle of the triangle of the corners 0, i and 2, as an argument.
    const auto real_part = [&](int i, double r) {
      return r0 * r * r2 + product(0, i) * r2 + product(0, 2) * r + product(i, 2) * r0;
    };
    double sum = edge(0, r0 + r1) + edge(1, r1 + r2), real = real_part(1, r1),
           imaginary = 2 * z * f.area;
    if constexpr (corners == 3) {
      sum += edge(2, r2 + r0);
    } else {
      const double r3 = std::sqrt(product(3, 3)), other = real_part(3, r3), half = z * f.area;
      sum += edge(2, r2 + r3) + edge(3, r3 + r0);
      imaginary = std::abs(half * (real + other));
      real = real * other - half * half;
    }
    out[k] = (sum - z * (std::numbers::pi - 2 * arctangent(real / (imaginary + tiny)))) / f.area;
  }
}

STRAY_VECTORISED void flat_potentials(const FlatPanel& flat, PointArrays& points) {
  flat.corners == 3 ? potentials_of<3>(flat, points) : potentials_of<4>(flat, points);
}

}  // namespace

/// A section of w × t has the quadrupole moment of a ribbon of width √(w² − t²). For a square that
/// would be a line, whose potential is unbounded, so a tenth of t² is kept.
Panel Panel::of(const Filament& f, std::optional<bool> in_width) {
  const int side = in_width.value_or(f.half[1] >= f.half[2]) ? 1 : 2;
  const double wide = f.half[side], thin = f.half[3 - side];
  const Point along = f.half[0] * f.along,
              across = std::sqrt(wide * wide - 0.9 * thin * thin) * (side == 1 ? f.across : f.up());
  return rectangle(f.center - along - across, 2 * along, 2 * across);
}

std::vector<Point> Panel::corners() const {
  if (is_triangle) return {origin, at(1, 0), at(0, 1)};
  return {origin, at(1, 0), at(1, 1), at(0, 1)};
}

double Panel::radius() const {
  return is_triangle ? std::max({norm(u + v), norm(2 * u - v), norm(2 * v - u)}) / 3
                     : norm(u + v) / 2;
}

FlatPanel::FlatPanel(const Panel& panel)
    : origin(panel.origin),
      ex(unit(panel.u)),
      ez(unit(cross(panel.u, panel.v))),
      ey(cross(ez, ex)),
      corners(panel.is_triangle ? 3 : 4),
      area(panel.area()),
      a{0, 1, panel.is_triangle ? 0.0 : 1.0, 0},
      b{0, 0, 1, 1} {
  const double base = norm(panel.u), lean = dot(panel.v, ex), height = dot(panel.v, ey);
  da_dx = 1 / base, da_dy = -lean / (base * height), db_dy = 1 / height;
  for (int k = 0; k < corners; ++k) x[k] = a[k] * base + b[k] * lean, y[k] = b[k] * height;
  for (int k = 0; k < corners; ++k) {
    const double dx = x[(k + 1) % corners] - x[k], dy = y[(k + 1) % corners] - y[k];
    length[k] = std::sqrt(dx * dx + dy * dy);
    nx[k] = dy / length[k], ny[k] = -dx / length[k];
  }
}

std::vector<GaussPoint> cell_rule(const Panel& panel, double cell) {
  std::vector<GaussPoint> rule;
  if (panel.is_triangle) {
    add_halves(panel.origin, panel.at(1, 0), panel.at(0, 1), 1, cell, rule);
    return rule;
  }
  const std::vector<double> along = line_rule(norm(panel.u), cell),
                            across = line_rule(norm(panel.v), cell);
  for (const double b : across) {
    for (const double a : along)
      rule.push_back({panel.at(a, b), 1 / static_cast<double>(along.size() * across.size())});
  }
  return rule;
}

FineRule fine_rule(const Panel& panel) {
  FineRule rule;
  if (!panel.is_triangle) {
    const bool u_is_longer = norm(panel.u) > norm(panel.v);
    for (int k = 0; k < 8; ++k) {
      const GaussNode a = gauss_legendre(4)[k / 2], b = gauss_legendre(2)[k % 2];
      rule[k] = {u_is_longer ? panel.at(a.x, b.x) : panel.at(b.x, a.x), a.weight * b.weight};
    }
    return rule;
  }
  // Radon's rule, of degree five.
  const double root = std::sqrt(15.0);
  for (int k = 0; const double sign : {-1.0, 1.0}) {
    const double a = (6 + sign * root) / 21, weight = (155 + sign * root) / 1200;
    for (const Point& place : {panel.at(a, a), panel.at(1 - 2 * a, a), panel.at(a, 1 - 2 * a)})
      rule[k++] = {place, weight};
  }
  rule[6] = {panel.center(), 9.0 / 40}, rule[7] = {panel.center(), 0};
  return rule;
}

std::vector<GaussPoint> conical_rule(const Panel& triangle, int order) {
  std::vector<GaussPoint> rule;
  for (const auto& [a, weight_a] : gauss_legendre(order)) {
    for (const auto& [b, weight_b] : gauss_legendre(order))
      rule.push_back({triangle.at(a * b, a * (1 - b)), 2 * a * weight_a * weight_b});
  }
  return rule;
}

void mean_potentials(const Panel& panel, PointArrays& points) {
  mean_potentials(FlatPanel(panel), points);
}

void mean_potentials(const FlatPanel& panel, PointArrays& points) {
  points.values.resize(points.size());
  flat_potentials(panel, points);
}

}  // namespace stray::peec
