#pragma once

#include "geometry/paths/body_surfaces.h"
#include "linalg/direct/sliding_motion.h"
#include "solution/variations.h"
#include "solvers/integral/sheets/layer_mesh.h"

namespace stray::integral {

/// Takes a mesh of layers along with small changes of its model. Points slide on the outlines, and
/// keep their places in the rims of vias and within contacts.
class LayerMotion {
 public:
  LayerMotion(const Model& model, const Layup& layup, const LayerMesh& mesh);

  /// The layup lacks its islands: the mesh stands for them.
  struct Moved {
    Layup layup;
    LayerMesh mesh;
  };

  /// Throws NoDerivative or Unsuited.
  Moved moved(const Model& changed) const;

 private:
  /// The surface of a body that a side of an outline lies on. A board's own copper has none.
  struct Leader {
    int body = -1, surface = -1;
  };

  void hold_outlines(const Model& changed, const Layup& moved, std::vector<Guides>& guides) const;
  void hold_contact(const Contact& contact, const Contact& moved,
                    std::vector<Guides>& guides) const;
  Eigen::Vector3d place_of(int point) const;

  const Model& model_;
  const Layup& layup_;
  const LayerMesh& mesh_;
  std::vector<BodySurfaces> bodies_;
  std::vector<Leader> leaders_;  ///< by border
  Indices point_layers_;
  std::vector<bool> is_inner_;                    ///< by point
  mutable std::optional<SlidingMotion> sliding_;  ///< made for the first change
};

}  // namespace stray::integral
