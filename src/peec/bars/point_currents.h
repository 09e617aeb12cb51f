#pragma once

#include <span>

#include "linalg/kernels/matrices.h"
#include "peec/kernels/filament.h"

namespace stray::peec {

/// Currents as point moments m = I dl. Each distance r gains the element's radius of gyration in
/// quadrature, which keeps the field finite and near to that of the spread current.
struct PointCurrents {
  /// Each is 3 × cases.
  struct Fields {
    Matrix h, potential;  ///< H and A / μ₀
  };

  /// The Biot–Savart law: H = Σ m × r / 4π r³, and A / μ₀ = Σ m / 4π r. `spread` is the square of
  /// the radius of gyration of what lies at each target.
  std::vector<Fields> fields_at(std::span<const Point> targets, double spread = 0) const;

  /// To the nearest element. It is infinite if there is none.
  double distance(const Point& target) const;

  Eigen::ArrayX3d places;
  Eigen::ArrayXd spreads;  ///< the squares of the radii of gyration
  Matrix moments;          ///< elements × (3 × cases): all cases along x, then along y and z
};

}  // namespace stray::peec
