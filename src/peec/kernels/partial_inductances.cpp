#include "peec/kernels/partial_inductances.h"

#include <algorithm>

#include "peec/kernels/near_pairs.h"
#include "peec/kernels/vector_math.h"

namespace stray::peec {
namespace {

/// Beyond this many times its longest side, a point with a quadrupole moment represents a filament
/// to 2e-5. Chosen for that error.
constexpr double far_sides = 7.7;

/// Marks a pair that is too near for that.
constexpr double not_far = -1e300;

constexpr std::array<std::array<int, 2>, 6> axis_pairs{
    {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {1, 2}, {2, 0}}};

}  // namespace

PartialInductances::PartialInductances(std::vector<Filament> filaments, NearRule rule)
    : filaments_(std::move(filaments)), rule_(rule) {
  for (const Filament& f : filaments_) {
    const std::array axes{f.half[0] * f.along, f.half[1] * f.across, f.half[2] * f.up()};
    for (int k = 0; k < 3; ++k)
      centers_[k].push_back(f.center[k]), directions_[k].push_back(f.along[k]);
    for (int k = 0; const auto& [i, j] : axis_pairs) {
      double moment = 0;
      for (const Point& axis : axes) moment += axis[i] * axis[j];
      quadrupoles_[k++].push_back(i == j ? moment / 2 - dot(f.half, f.half) / 6 : moment);
    }
    lengths_.push_back(2 * f.half[0]);
    far_squared_.push_back(std::pow(2 * far_sides * std::ranges::max(f.half), 2));
  }
}

STRAY_VECTORISED void PartialInductances::far_row(int row, Range columns, Weight weight,
                                                  double* out) const {
  const auto from = [&](const std::vector<double>& values) {
    return values.data() + columns.first;
  };
  const double *cx = from(centers_[0]), *cy = from(centers_[1]), *cz = from(centers_[2]);
  const double *tx = from(directions_[0]), *ty = from(directions_[1]), *tz = from(directions_[2]);
  const double *xx = from(quadrupoles_[0]), *yy = from(quadrupoles_[1]),
               *zz = from(quadrupoles_[2]);
  const double *xy = from(quadrupoles_[3]), *yz = from(quadrupoles_[4]),
               *zx = from(quadrupoles_[5]);
  const double *length = from(lengths_), *far = from(far_squared_);
  const Point center = filaments_[row].center;
  const Point along = (weight == Weight::cosine ? lengths_[row] : 0) * filaments_[row].along;
  const double plain = weight == Weight::none ? lengths_[row] : 0, own_far = far_squared_[row];
  std::array<double, 6> q;
  for (int k = 0; k < 6; ++k) q[k] = quadrupoles_[k][row];
#pragma omp simd
  for (int k = 0; k < columns.count; ++k) {
    const double x = cx[k] - center[0], y = cy[k] - center[1], z = cz[k] - center[2];
    const double rr = x * x + y * y + z * z, inverse = 1 / (rr + tiny);
    const double second = x * ((xx[k] + q[0]) * x + (xy[k] + q[3]) * y) +
                          y * ((yy[k] + q[1]) * y + (yz[k] + q[4]) * z) +
                          z * ((zz[k] + q[2]) * z + (zx[k] + q[5]) * x);
    const double factor =
        (plain + along[0] * tx[k] + along[1] * ty[k] + along[2] * tz[k]) * length[k];
    const double value = factor * std::sqrt(inverse) * (1 + second * inverse * inverse);
    const double limit = far[k] > own_far ? far[k] : own_far;
    out[k] = rr > limit ? value : not_far;
  }
}

void PartialInductances::fill(Range rows, Range columns, Weight weight, double* out,
                              long stride) const {
  NearPairs near(rule_, weight);
  for (int row = rows.first; row < rows.first + rows.count; ++row, out += stride) {
    far_row(row, columns, weight, out);
    for (int k = 0; k < columns.count; ++k) {
      if (out[k] == not_far) near.set(filaments_[row], filaments_[columns.first + k], out + k);
    }
  }
  near.finish();
}

void PartialInductances::fill_triangle(std::span<const int> chosen, Weight weight,
                                       double* out) const {
  NearPairs near(rule_, weight);
  for (size_t i = 0; i < chosen.size(); ++i) {
    for (size_t j = 0; j <= i; ++j, ++out) {
      const Point offset = filaments_[chosen[i]].center - filaments_[chosen[j]].center;
      if (dot(offset, offset) > 1.01 * std::max(far_squared_[chosen[i]], far_squared_[chosen[j]])) {
        far_row(chosen[i], {chosen[j], 1}, weight, out);
      } else {
        near.set(filaments_[chosen[i]], filaments_[chosen[j]], out);
      }
    }
  }
  near.finish();
}

}  // namespace stray::peec
