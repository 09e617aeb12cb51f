#include "peec/kernels/line_pairs.h"

#include "peec/kernels/vector_math.h"

namespace stray::peec {
namespace {

[[gnu::always_inline]] inline double between_ends(double offset, double dd, double trace,
                                                  double toward) {
  const double z = std::abs(offset), r = std::sqrt(z * z + dd), wide = z + r;
  return z * logarithm(wide) - r + (toward - trace * r * wide) / (2 * r * wide * wide);
}

STRAY_VECTORISED void parallel_integrals(int count, const Batch& offset, const Batch& half_a,
                                         const Batch& half_b, const Batch& squared,
                                         const Batch& trace, const Batch& toward, Batch& weight) {
#pragma omp simd
  for (int k = 0; k < count; ++k) {
    const double z = std::abs(offset[k]), sum = half_a[k] + half_b[k],
                 difference = half_a[k] - half_b[k];
    const double dd = squared[k] + tiny, t = trace[k], w = toward[k];
    const double ends = between_ends(z + sum, dd, t, w) + between_ends(z - sum, dd, t, w) -
                        between_ends(z + difference, dd, t, w) -
                        between_ends(z - difference, dd, t, w);
    // Exactly 0 for lines that do not overlap, which may be collinear.
    const double inner = sum - std::abs(difference), reach = sum - z;
    const double overlap = reach < 0 ? 0 : reach < inner ? reach : inner;
    weight[k] *= ends - overlap * (logarithm(dd) + (t - 2 * w / dd) / dd);
  }
}

/// Of a line of length `length`, at a point with these distances to its ends.
[[gnu::always_inline]] inline double line_potential(double first, double second, double length) {
  return logarithm((first + second + length) /
                   (std::abs(first + second - length) + 1e-17 * length));
}

STRAY_VECTORISED void skew_integrals(int count, const std::array<Batch, 3>& offset,
                                     const std::array<Batch, 3>& a, const std::array<Batch, 3>& b,
                                     const Batch& half_a, const Batch& half_b, Batch& weight) {
#pragma omp simd
  for (int k = 0; k < count; ++k) {
    const double x = offset[0][k], y = offset[1][k], z = offset[2][k];
    const double ax = a[0][k], ay = a[1][k], az = a[2][k], bx = b[0][k], by = b[1][k], bz = b[2][k];
    const double l = half_a[k], m = half_b[k];
    const double nx = ay * bz - az * by, ny = az * bx - ax * bz, nz = ax * by - ay * bx;
    const double sine2 = nx * nx + ny * ny + nz * nz, inverse = 1 / sine2;
    const double cosine = ax * bx + ay * by + az * bz;
    // The middles, measured from the feet of the common perpendicular, whose length is d.
    const double s =
        -((y * bz - z * by) * nx + (z * bx - x * bz) * ny + (x * by - y * bx) * nz) * inverse;
    const double t =
        -((y * az - z * ay) * nx + (z * ax - x * az) * ny + (x * ay - y * ax) * nz) * inverse;
    const double d_sine = std::abs(x * nx + y * ny + z * nz),
                 lifted = d_sine * d_sine * inverse * cosine;
    const auto distance = [&](double i, double j) {
      const double u = x + j * bx - i * ax, v = y + j * by - i * ay, w = z + j * bz - i * az;
      return std::sqrt(u * u + v * v + w * w);
    };
    const double r00 = distance(-l, -m), r01 = distance(-l, m), r10 = distance(l, -m),
                 r11 = distance(l, m);
    const auto slope = [&](double i, double j, double r) {
      return (lifted + (s + i) * (t + j) * sine2) / (d_sine * r + tiny);
    };
    const double solid_angle = arctangent(slope(l, m, r11)) - arctangent(slope(l, -m, r10)) -
                               arctangent(slope(-l, m, r01)) + arctangent(slope(-l, -m, r00));
    weight[k] *= (s + l) * line_potential(r10, r11, 2 * m) -
                 (s - l) * line_potential(r00, r01, 2 * m) +
                 (t + m) * line_potential(r01, r11, 2 * l) -
                 (t - m) * line_potential(r00, r10, 2 * l) - d_sine * inverse * solid_angle;
  }
}

}  // namespace

void ParallelLines::finish() {
  parallel_integrals(count_, offset_, half_a_, half_b_, squared_, trace_, toward_, weight_);
  for (int k = 0; k < count_; ++k) *targets_[k] += weight_[k];
  count_ = 0;
}

void SkewLines::finish() {
  skew_integrals(count_, offset_, a_, b_, half_a_, half_b_, weight_);
  for (int k = 0; k < count_; ++k) *targets_[k] += weight_[k];
  count_ = 0;
}

}  // namespace stray::peec
