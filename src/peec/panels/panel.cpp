#include "peec/panels/panel.h"

#include <numbers>

#include "peec/kernels/vector_math.h"

namespace stray::peec {
namespace {

/// Gauss's points on [0, 1].
constexpr std::array two_points{0.21132486540518713, 0.7886751345948129};
constexpr std::array four_points{0.06943184420297371, 0.33000947820757187, 0.6699905217924281,
                                 0.9305681557970262};
constexpr std::array four_weights{0.17392742256872692, 0.32607257743127305, 0.32607257743127305,
                                  0.17392742256872692};

std::vector<double> line_rule(double length, double cell) {
  if (length < 0.03 * cell) return {0.5};
  std::vector<double> shares;
  const int cells = static_cast<int>(std::ceil(length / cell));
  for (int k = 0; k < cells; ++k) {
    for (const double share : two_points) shares.push_back((k + share) / cells);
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

/// A panel in its own plane, anticlockwise.
struct FlatPanel {
  Point origin, ex, ey, ez;
  std::array<double, 4> x, y, length, nx, ny;
  double area;
};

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

STRAY_VECTORISED void flat_potentials(const FlatPanel& flat, bool is_triangle,
                                      PointArrays& points) {
  is_triangle ? potentials_of<3>(flat, points) : potentials_of<4>(flat, points);
}

}  // namespace

Panel Panel::of(const Filament& f) {
  return of(f, f.half[1] >= f.half[2]);
}

/// A section of w × t has the quadrupole moment of a ribbon of width √(w² − t²). A square's would
/// be a line, whose potential has no bound, so a tenth of t² stays in.
Panel Panel::of(const Filament& f, bool in_width) {
  const double wide = f.half[in_width ? 1 : 2], thin = f.half[in_width ? 2 : 1];
  const Point along = f.half[0] * f.along,
              across = std::sqrt(wide * wide - 0.9 * thin * thin) * (in_width ? f.across : f.up());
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
      const double a = four_points[k / 2], b = two_points[k % 2];
      rule[k] = {u_is_longer ? panel.at(a, b) : panel.at(b, a), four_weights[k / 2] / 2};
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
  // Gauss's points are the zeros of Legendre's polynomial, which Newton's method finds.
  std::vector<std::array<double, 2>> line;
  for (int k = 0; k < order; ++k) {
    double x = std::cos(std::numbers::pi * (k + 0.75) / (order + 0.5)), slope = 0;
    for (int step = 0; step < 4; ++step) {
      const double value = std::legendre(order, x);
      slope = order * (x * value - std::legendre(order - 1, x)) / (x * x - 1);
      x -= value / slope;
    }
    line.push_back({(1 + x) / 2, 1 / ((1 - x * x) * slope * slope)});
  }
  std::vector<GaussPoint> rule;
  for (const auto& [a, weight_a] : line) {
    for (const auto& [b, weight_b] : line)
      rule.push_back({triangle.at(a * b, a * (1 - b)), 2 * a * weight_a * weight_b});
  }
  return rule;
}

void mean_potentials(const Panel& panel, PointArrays& points) {
  FlatPanel flat{panel.origin, unit(panel.u), {}, unit(cross(panel.u, panel.v))};
  flat.ey = cross(flat.ez, flat.ex), flat.area = panel.area();
  const double length = norm(panel.u), lean = dot(panel.v, flat.ex), height = dot(panel.v, flat.ey);
  flat.x = {0, length, panel.is_triangle ? lean : length, 0};
  flat.y = {0, 0, height, height};
  for (int k = 0, corners = panel.is_triangle ? 3 : 4; k < corners; ++k) {
    const double dx = flat.x[(k + 1) % corners] - flat.x[k],
                 dy = flat.y[(k + 1) % corners] - flat.y[k];
    flat.length[k] = std::sqrt(dx * dx + dy * dy);
    flat.nx[k] = dy / flat.length[k], flat.ny[k] = -dx / flat.length[k];
  }
  points.values.resize(points.size());
  flat_potentials(flat, panel.is_triangle, points);
}

}  // namespace stray::peec
