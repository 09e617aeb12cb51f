#include "peec/bars/point_currents.h"

#include "problem/constants.h"
#include "stray/detail/cancellation.h"

namespace stray::peec {
namespace {

auto offsets_to(const PointCurrents& currents, const Point& target, int axis) {
  return target[axis] - currents.places.col(axis);
}

auto softened_squares(const PointCurrents& currents, const Point& target) {
  return offsets_to(currents, target, 0).square() + offsets_to(currents, target, 1).square() +
         offsets_to(currents, target, 2).square() + currents.spreads;
}

}  // namespace

std::vector<PointCurrents::Fields> PointCurrents::fields_at(std::span<const Point> targets,
                                                            double spread) const {
  constexpr Eigen::Index batch = 8;
  const Eigen::Index cases = moments.cols() / 3;
  std::vector<Fields> all;
  Matrix kernels;  // Elements × (4 × targets): the components of r / r³, and then 1 / r.
  for (Eigen::Index first = 0; first < std::ssize(targets); first += batch) {
    Cancellation::check();
    const Eigen::Index count = std::min(batch, std::ssize(targets) - first);
    kernels.resize(places.rows(), 4 * count);
    for (Eigen::Index k = 0; k < count; ++k) {
      auto own = kernels.middleCols<4>(4 * k).array();
      own.col(3) = (softened_squares(*this, targets[first + k]) + spread).rsqrt();
      for (const int axis : {0, 1, 2})
        own.col(axis) = offsets_to(*this, targets[first + k], axis) * own.col(3).cube();
    }
    const Matrix sums = kernels.transpose() * moments / (4 * pi);
    for (Eigen::Index k = 0; k < count; ++k) {
      const auto sum = [&](int kernel, int axis) {
        return sums.row(4 * k + kernel).segment(axis * cases, cases);
      };
      Fields& fields = all.emplace_back(Fields{Matrix(3, cases), Matrix(3, cases)});
      for (const int i : {0, 1, 2}) {
        fields.h.row(i) = sum((i + 2) % 3, (i + 1) % 3) - sum((i + 1) % 3, (i + 2) % 3);
        fields.potential.row(i) = sum(3, i);
      }
    }
  }
  return all;
}

double PointCurrents::distance(const Point& target) const {
  return places.rows() == 0 ? HUGE_VAL : std::sqrt(softened_squares(*this, target).minCoeff());
}

}  // namespace stray::peec
