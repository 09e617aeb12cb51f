#include "peec/kernels/aligned_bricks.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "peec/kernels/vector_math.h"

namespace stray::peec {
namespace {

/// The sums below may lose this factor to cancellation before long double takes over, and before
/// the thinnest side is widened. Chosen to leave about five digits.
constexpr double loss_in_double = 1e11, loss_in_long_double = 1e14;

/// The places and weights at which an even antiderivative is evaluated, to integrate over two
/// intervals. Equal places are merged.
template <typename Real>
struct Limits {
  int count = 0;
  std::array<Real, 4> places, weights;

  Limits() = default;
  Limits(Real offset, Real a, Real b) {
    add(offset + (a + b), 1);
    add(offset + (a - b), -1);
    add(offset - (a - b), -1);
    add(offset - (a + b), 1);
  }

  void add(Real place, Real weight) {
    place = std::abs(place);
    int k = 0;
    while (k < count && places[k] != place) ++k;
    if (k == count) places[count] = place, weights[count++] = 0;
    weights[k] += weight;
  }
};

template <typename Real>
struct Corners {
  int count = 0;
  std::array<Real, 72> x, y, z, weight;

  Corners(const Limits<Real>& xs, const Limits<Real>& ys, const Limits<Real>& zs) {
    for (int i = 0; i < xs.count; ++i) {
      for (int j = 0; j < ys.count; ++j) {
        for (int k = 0; k < zs.count; ++k)
          add(xs.places[i], ys.places[j], zs.places[k],
              xs.weights[i] * ys.weights[j] * zs.weights[k]);
      }
    }
    // Whole vectors, since a remainder would go to the scalar functions.
    const int lanes = __builtin_cpu_supports("avx512f") ? 8 : 4;
    while (std::is_same_v<Real, double> && count % lanes != 0) add(1, 1, 1, 0);
  }

  void add(Real at_x, Real at_y, Real at_z, Real its_weight) {
    x[count] = at_x + tiny, y[count] = at_y + tiny, z[count] = at_z + tiny;
    weight[count++] = its_weight;
  }
};

/// Hoer and Love's sixfold antiderivative of 1/r (doi:10.6028/jres.069C.016).
template <typename Real>
[[gnu::always_inline]] inline Real sum_of_inverse_distance(const Corners<Real>& c) {
  Real sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int k = 0; k < c.count; ++k) {
    const Real x = c.x[k], y = c.y[k], z = c.z[k], xx = x * x, yy = y * y, zz = z * z;
    const Real r = std::sqrt(xx + yy + zz);
    const Real logs =
        (6 * yy * zz - yy * yy - zz * zz) * x * logarithm((x + r) * (x + r) / (yy + zz)) +
        (6 * zz * xx - zz * zz - xx * xx) * y * logarithm((y + r) * (y + r) / (zz + xx)) +
        (6 * xx * yy - xx * xx - yy * yy) * z * logarithm((z + r) * (z + r) / (xx + yy));
    const Real angles = xx * arctangent(y * z / (x * r)) + yy * arctangent(z * x / (y * r)) +
                        zz * arctangent(x * y / (z * r));
    const Real powers = xx * xx + yy * yy + zz * zz - 3 * (xx * yy + yy * zz + zz * xx);
    sum += c.weight[k] * (5 * logs + 4 * powers * r - 40 * x * y * z * angles);
  }
  return sum / 240;
}

/// The fourfold antiderivative of ln r in a plane, less its polynomial part.
template <typename Real>
[[gnu::always_inline]] inline Real sum_of_log_distance(const Corners<Real>& c) {
  Real sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int k = 0; k < c.count; ++k) {
    const Real x = c.x[k], y = c.y[k], xx = x * x, yy = y * y;
    sum += c.weight[k] * (8 * x * y * (xx * arctangent(y / x) + yy * arctangent(x / y)) -
                          (xx * xx - 6 * xx * yy + yy * yy) * logarithm(xx + yy));
  }
  return sum / 48;
}

STRAY_VECTORISED double inverse_distance(const Corners<double>& corners) {
  return sum_of_inverse_distance(corners);
}
STRAY_VECTORISED double log_distance(const Corners<double>& corners) {
  return sum_of_log_distance(corners);
}
long double inverse_distance(const Corners<long double>& corners) {
  return sum_of_inverse_distance(corners);
}
long double log_distance(const Corners<long double>& corners) {
  return sum_of_log_distance(corners);
}

template <typename Real>
Real mean_log(const Limits<Real>& across, const Limits<Real>& up, Real areas) {
  Limits<Real> once;
  once.add(0, 1);
  return log_distance(Corners<Real>(across, up, once)) / areas - Real{25} / 12;
}

/// Each pair of ends, a distance z apart along the length, gives the mean over the sections of
/// z ln(z + r) − r − z ln d. Where z is large, the closed form of that would cancel; but then the
/// first two terms are smooth.
template <typename Real>
double coupling_in(const Point& offset, const Point& a, const Point& b) {
  const Limits<Real> along(offset[0], a[0], b[0]), across(offset[1], a[1], b[1]),
      up(offset[2], a[2], b[2]);
  const Real areas = 16 * Real{a[1]} * a[2] * b[1] * b[2];
  const double dd = offset[1] * offset[1] + offset[2] * offset[2];
  const double q1 = (a[1] * a[1] + b[1] * b[1]) / 3, q2 = (a[2] * a[2] + b[2] * b[2]) / 3;
  const double skew = q1 * offset[1] * offset[1] + q2 * offset[2] * offset[2];
  // The two ends of a short brick nearly cancel, so both must take the same form.
  const double shorter = std::min(a[0], b[0]), longer = std::max(a[0], b[0]);
  const auto is_far = [&](double z) {
    if (shorter > 0.5) return z > near_sections;
    if (longer < 0.5) return false;
    const double first = std::abs(offset[0] - longer), second = std::abs(offset[0] + longer);
    return (std::abs(z - first) < std::abs(z - second) ? first : second) > near_sections;
  };
  Limits<Real> near;
  Real sum = 0, of_log = 0;
  for (int k = 0; k < along.count; ++k) {
    const Real z = along.places[k], weight = along.weights[k];
    if (!is_far(static_cast<double>(z))) {
      near.add(z, weight);
      continue;
    }
    const Real r = std::sqrt(z * z + dd), wide = z + r;
    sum +=
        weight * (z * std::log(wide) - r - (q1 + q2) / (2 * wide) + skew / (2 * r * wide * wide));
    of_log -= weight * z;
  }
  if (std::abs(of_log) > 1e-13 * longer) sum += of_log * mean_log(across, up, areas);
  if (near.count > 0) sum += inverse_distance(Corners<Real>(across, up, near)) / areas;
  return static_cast<double>(sum);
}

/// The mean of 1/r between two bricks, the larger of whose sections has a size of 1.
double mean_inverse_distance(const Point& offset, Point a, Point b) {
  const double along = std::min(offset[0] + a[0] + b[0], near_sections);
  const double reach = along * along + offset[1] * offset[1] + offset[2] * offset[2] + 1;
  const auto loss = [&] {
    const auto share = [&](double half) { return std::min(1.0, 4 * half * half / reach); };
    return reach * reach / (16 * a[1] * a[2] * b[1] * b[2] * std::sqrt(share(a[0]) * share(b[0])));
  };
  while (loss() > loss_in_long_double) {
    double &of_a = *std::ranges::min_element(a), &of_b = *std::ranges::min_element(b);
    (of_a < of_b ? of_a : of_b) *= 1.5;
  }
  return (loss() < loss_in_double ? coupling_in<double>(offset, a, b)
                                  : coupling_in<long double>(offset, a, b)) /
         (4 * a[0] * b[0]);
}

/// Rounds to a multiple of 2⁻³⁶, or for a large number to its own precision.
double on_lattice(double x) {
  constexpr double shift = 1 << 16;
  return (x + shift) - shift;
}

}  // namespace

/// The pairs of a grid repeat. Each is rounded before it is looked up or computed, so that a result
/// does not depend on what its thread did before.
double aligned_coupling(const Point& offset, const Point& a, const Point& b) {
  struct Known {
    std::array<Point, 3> pair;
    double mean;
  };
  constexpr int bits = 14;
  thread_local std::vector<Known> known(1 << bits);
  const double scale = 0.5 / std::max({a[1], a[2], b[1], b[2]});
  std::array<Point, 3> pair;
  uint64_t hash = 0;
  for (int k = 0; k < 3; ++k) {
    pair[0][k] = on_lattice(scale * std::abs(offset[k]));
    pair[1][k] = std::max(on_lattice(scale * std::min(a[k], b[k])), 1e-11);
    pair[2][k] = std::max(on_lattice(scale * std::max(a[k], b[k])), 1e-11);
    for (const Point& triple : pair)
      hash = (std::rotl(hash, 29) ^ std::bit_cast<uint64_t>(triple[k])) * 0x9e3779b97f4a7c15;
  }
  Known& entry = known[hash >> (64 - bits)];
  if (entry.pair != pair) entry = {pair, mean_inverse_distance(pair[0], pair[1], pair[2])};
  return 4 * a[0] * b[0] * scale * entry.mean;
}

double mean_log_distance(const std::array<double, 2>& offset, const std::array<double, 2>& a,
                         const std::array<double, 2>& b) {
  using Real = long double;
  const Real size = std::max({a[0], a[1], b[0], b[1]});
  const Limits<Real> across(offset[0] / size, a[0] / size, b[0] / size),
      up(offset[1] / size, a[1] / size, b[1] / size);
  const Real areas = 16 * (a[0] / size) * (a[1] / size) * (b[0] / size) * (b[1] / size);
  return static_cast<double>(mean_log(across, up, areas) + std::log(size));
}

}  // namespace stray::peec
