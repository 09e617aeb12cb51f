#include "peec/sensitivity/panel_gradients.h"

#include "peec/kernels/vector_math.h"

namespace stray::peec {
namespace {

/// Sets the gradients at up to sixteen points from `first` on, in single precision like the
/// coefficients themselves.
STRAY_VECTORISED void set_short_range_gradients(std::span<const CarriedPoint> source, double cutoff,
                                                float plain, size_t first, PointArrays& points) {
  const size_t all = points.size(), count = std::min<size_t>(rhs_count, all - first);
  const Point origin = source[0].place;
  const double scale = 1 / cutoff;
  std::array<RhsBlock, 3> places{};
  for (size_t k = 0; k < count; ++k) {
    places[0][k] = static_cast<float>(scale * (points.x[first + k] - origin[0]));
    places[1][k] = static_cast<float>(scale * (points.y[first + k] - origin[1]));
    places[2][k] = static_cast<float>(scale * (points.z[first + k] - origin[2]));
  }
  std::array<RhsBlock, 9> sums{};
  for (const CarriedPoint& point : source) {
    const auto offset = [&](int axis) {
      return static_cast<float>(scale * (point.place[axis] - origin[axis]));
    };
    const RhsBlock x = offset(0) - places[0], y = offset(1) - places[1], z = offset(2) - places[2];
    const RhsBlock squares = x * x + y * y + z * z;
    RhsBlock slope;
#pragma omp simd
    for (int k = 0; k < rhs_count; ++k) {
      const float q = squares[k], of_root = -0.5F / ((q + 1e-12F) * std::sqrt(q + 1e-12F));
      slope[k] = q < 1 ? plain * of_root - smooth_core_slope(q) : (plain - 1) * of_root;
    }
#pragma GCC unroll 3
    for (size_t share = 0; share < 3; ++share) {
      const RhsBlock own = static_cast<float>(point.shares[share]) * slope;
      sums[3 * share] += own * x, sums[3 * share + 1] += own * y, sums[3 * share + 2] += own * z;
    }
  }
  for (size_t j = 0; j < 9; ++j) {
#pragma omp simd
    for (size_t k = 0; k < count; ++k)
      points.values[j * all + first + k] = 2 * scale * scale * sums[j][k];
  }
}

/// Under a motion V, the integral of 1/r gains that of V·m/r around the outline, whose outward
/// normal is m, and that of V·n z/r³ over the panel. This adds one side's terms of both, in the
/// panel's own axes, less what the gain in area takes from the mean.
STRAY_VECTORISED void add_side_gradients(const FlatPanel& given, int first, PointArrays& points) {
  const FlatPanel f = given;
  const int second = (first + 1) % f.corners;
  const double x0 = f.x[first], y0 = f.y[first], length = f.length[first], per_length = 1 / length;
  const double tx = -f.ny[first], ty = f.nx[first];
  const double ax = f.da_dx, ay = f.da_dy, by = f.db_dy, per_area = 1 / f.area;
  const double a0 = f.a[first], b0 = f.b[first], da = f.a[second] - a0, db = f.b[second] - b0;
  const double *x = points.x.data(), *y = points.y.data(), *z = points.z.data();
  double* out = points.values.data();
  const auto count = static_cast<long>(points.size());
#pragma omp simd
  for (long k = 0; k < count; ++k) {
    const double s0 = (x0 - x[k]) * tx + (y0 - y[k]) * ty, s1 = s0 + length,
                 inside = (x0 - x[k]) * ty - (y0 - y[k]) * tx;
    const double off = inside * inside + z[k] * z[k], r0 = std::sqrt(off + s0 * s0),
                 r1 = std::sqrt(off + s1 * s1);
    const double whole =
        per_area * logarithm((r0 + r1 + length) / (std::abs(r0 + r1 - length) + 1e-9 * length));
    const double to_end = (per_area * (r1 - r0) - s0 * whole) * per_length;
    // The solid angle of the triangle of this side and the point's foot. In the plane it is the
    // mean of those just above and below.
    const double height = std::abs(z[k]), sign = height < 1e-7 * r0 ? 0 : z[k] < 0 ? -1 : 1;
    const double real = r0 * r1 + s0 * s1 + off + height * (r0 + r1);
    const double angle = sign * per_area * 2 * arctangent(inside * length / (real + tiny));
    const double integral = inside * whole - z[k] * angle, of_a = a0 * whole + da * to_end,
                 of_b = b0 * whole + db * to_end;
    const double mx = ty, my = -tx;
    out[k] += mx * whole;
    out[count + k] += my * whole;
    out[2 * count + k] += angle;
    out[3 * count + k] += mx * of_a - ax * integral;
    out[4 * count + k] += my * of_a - ay * integral;
    out[5 * count + k] += angle * (ax * x[k] + ay * y[k]) - z[k] * whole * (ax * mx + ay * my);
    out[6 * count + k] += mx * of_b;
    out[7 * count + k] += my * of_b - by * integral;
    out[8 * count + k] += by * (angle * y[k] - z[k] * whole * my);
  }
}

}  // namespace

std::vector<CarriedPoint> carried_points(const Panel& panel, std::span<const GaussPoint> rule) {
  const FlatPanel plane(panel);
  std::vector<CarriedPoint> points;
  for (const auto& [place, weight] : rule) {
    const Point local = plane.local(place);
    if (weight > 0)
      points.push_back({place, weight * Point{1, plane.da_dx * local[0] + plane.da_dy * local[1],
                                              plane.db_dy * local[1]}});
  }
  return points;
}

void GradientPoints::set_short_range(std::span<const CarriedPoint> source, double cutoff,
                                     bool is_close) {
  points_.values.resize(std::max(9 * points_.size(), points_.values.size())), next_ = 0;
  for (size_t first = 0; first < points_.size(); first += rhs_count)
    set_short_range_gradients(source, cutoff, is_close ? 0 : 1, first, points_);
}

void GradientPoints::set_closed_form(const Panel& source) {
  const size_t count = points_.size();
  points_.values.assign(9 * count, 0), next_ = 0;
  const FlatPanel plane(source);
  for (size_t k = 0; k < count; ++k) {
    const Point local = plane.local({points_.x[k], points_.y[k], points_.z[k]});
    points_.x[k] = local[0], points_.y[k] = local[1], points_.z[k] = local[2];
  }
  for (int side = 0; side < plane.corners; ++side) add_side_gradients(plane, side, points_);
  for (size_t share = 0; share < 3; ++share) {
    double* own = points_.values.data() + 3 * share * count;
    for (size_t k = 0; k < count; ++k) {
      const Point turned =
          own[k] * plane.ex + own[count + k] * plane.ey + own[2 * count + k] * plane.ez;
      own[k] = turned[0], own[count + k] = turned[1], own[2 * count + k] = turned[2];
    }
  }
}

void GradientPoints::integrate(std::span<const CarriedPoint> rule, PanelGradient& by_source,
                               PanelGradient& by_target) {
  const size_t count = points_.size();
  PanelGradient source = by_source, target = by_target;
  for (const CarriedPoint& point : rule) {
    const double* own = points_.values.data() + next_++;
#pragma GCC unroll 9
    for (size_t k = 0; k < 9; ++k) {
      source[k] += point.shares[0] * own[k * count];
      target[k] -= point.shares[k / 3] * own[k % 3 * count];
    }
  }
  by_source = source, by_target = target;
}

}  // namespace stray::peec
