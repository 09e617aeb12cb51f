#include "peec/kernels/oblique_bricks.h"

#include "linalg/kernels/gauss_rules.h"
#include "peec/kernels/vector_math.h"

namespace stray::peec {
namespace {

/// The offsets from a brick's corners to some points, in the brick's own axes.
struct CornerOffsets {
  static constexpr int most = 8 * 27;
  int count = 0;
  std::array<double, most> x, y, z, weight;
};

/// The threefold antiderivative of 1/r is odd along each axis.
STRAY_VECTORISED double sum_of_potentials(const CornerOffsets& c) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int k = 0; k < c.count; ++k) {
    const double x = std::abs(c.x[k]) + 1e-30, y = std::abs(c.y[k]) + 1e-30,
                 z = std::abs(c.z[k]) + 1e-30;
    const double xx = x * x, yy = y * y, zz = z * z, r = std::sqrt(xx + yy + zz);
    const double value = y * z * logarithm((x + r) * (x + r) / (yy + zz)) +
                         z * x * logarithm((y + r) * (y + r) / (zz + xx)) +
                         x * y * logarithm((z + r) * (z + r) / (xx + yy)) -
                         xx * arctangent(y * z / (x * r)) - yy * arctangent(z * x / (y * r)) -
                         zz * arctangent(x * y / (z * r));
    sum += (c.x[k] * c.y[k] * c.z[k] < 0 ? -value : value) * c.weight[k];
  }
  return sum / 2;
}

/// The integral of a brick's potential along another, which is given in the first one's axes.
class PotentialIntegral {
 public:
  PotentialIntegral(const Point& source, const Filament& other) : source_(source), other_(other) {}

  /// Adaptive Gauss quadrature: halves the interval until the potential is smooth along it.
  double over(double from, double to) const {
    const double half = (to - from) / 2, size = 2 * std::max(source_[1], source_[2]);
    const Point middle = other_.center + (from + half) * other_.along, reach = half * other_.along;
    const auto to_end = [&](double side) {
      return distance_between(middle, reach, {side * source_[0], 0, 0}, {});
    };
    const double to_axis = distance_between(middle, reach, {}, {source_[0], 0, 0});
    const double sine = std::hypot(other_.along[1], other_.along[2]);
    const double smooth = std::min(std::max(std::min(to_end(-1), to_end(1)), size / 2),
                                   std::max(to_axis, size / 2) / sine);
    if (half > smooth) return over(from, from + half) + over(from + half, to);
    return 2 * half * mean(middle, half, points_for(half, smooth), std::max(to_axis, size / 2));
  }

 private:
  static int points_for(double half, double smooth) {
    return half < 0.02 * smooth ? 1 : half < 0.4 * smooth ? 2 : 3;
  }

  double mean(const Point& middle, double half, int along, double smooth) const {
    CornerOffsets c;
    for (const GaussNode& s : gauss_legendre(along)) {
      for (const GaussNode& u : gauss_legendre(points_for(other_.half[1], smooth))) {
        for (const GaussNode& v : gauss_legendre(points_for(other_.half[2], smooth))) {
          const Point at = middle + (2 * s.x - 1) * half * other_.along +
                           (2 * u.x - 1) * other_.half[1] * other_.across +
                           (2 * v.x - 1) * other_.half[2] * other_.up();
          for (int bits = 0; bits < 8; ++bits, ++c.count) {
            const double i = 1 - 2 * (bits & 1), j = 1 - (bits & 2), k = 1 - (bits & 4) / 2.0;
            c.x[c.count] = at[0] + i * source_[0], c.y[c.count] = at[1] + j * source_[1],
            c.z[c.count] = at[2] + k * source_[2];
            c.weight[c.count] = i * j * k * s.weight * u.weight * v.weight;
          }
        }
      }
    }
    return sum_of_potentials(c) / (4 * source_[1] * source_[2]);
  }

  Point source_;
  Filament other_;
};

}  // namespace

double oblique_coupling(const Filament& a, const Filament& b) {
  // The larger section has the smoother potential.
  if (a.section_size() < b.section_size()) return oblique_coupling(b, a);
  const auto local = [&](const Point& v) {
    return Point{dot(v, a.along), dot(v, a.across), dot(v, a.up())};
  };
  return PotentialIntegral(a.half,
                           {local(b.center - a.center), local(b.along), local(b.across), b.half})
      .over(-b.half[0], b.half[0]);
}

}  // namespace stray::peec
