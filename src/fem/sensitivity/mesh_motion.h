#pragma once

#include "fem/sensitivity/moving_surfaces.h"
#include "geometry/mesh/element_map.h"

namespace stray {

/// For each parameter, a velocity field V of the whole mesh that follows its surfaces, by Laplacian
/// smoothing. Nodes may slide on the surfaces, and small elements move as rigidly as they can.
class MeshMotion {
 public:
  /// `speeds` is nodes × parameters.
  MeshMotion(const Topology& topology, const std::vector<int>& entity_order,
             const MovingSurfaces& surfaces, const Matrix& speeds);

  Eigen::Index parameters() const { return vertices_.cols(); }

  /// The mesh after a change of one parameter by `step`, to first order.
  Mesh moved(Eigen::Index parameter, double step) const;

  /// V in one element. Rows 3p to 3p + 2 of a result are those of parameter p.
  class Element {
   public:
    Element(const MeshMotion& motion, int tet);

    /// Whether the element and the motion are both straight, so that ∇V is the same throughout.
    bool is_even() const { return !map.curved() && nodes_.rightCols<6>().isZero(0); }
    Vector velocities(const Barycentric& point) const;
    Eigen::MatrixX3d gradients(const Barycentric& point) const;

    ElementMap map;

   private:
    Eigen::Matrix<double, Eigen::Dynamic, 10> nodes_;  ///< at the corners, then of the bulges
  };

 private:
  const Topology& topology_;
  Block vertices_, bulges_;  ///< (3 components for each) × parameters
};

}  // namespace stray
