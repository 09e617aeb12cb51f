#pragma once

#include "driver/variations.h"
#include "geometry/paths/body_surfaces.h"
#include "linalg/direct/sliding_motion.h"
#include "peec/elements/sheets/layer_mesh.h"

namespace stray::peec {

/// Moves a mesh of layers with small changes of its model. Points slide on the outlines, and
/// keep their places in the rims of vias and within contacts.
class LayerMotion {
 public:
  LayerMotion(const Problem& problem, const LayeredStructure& structure, const LayerMesh& mesh);

  /// The layered structure lacks its islands: the mesh replaces them.
  struct Moved {
    LayeredStructure structure;
    LayerMesh mesh;
  };

  /// Throws NoDerivative or Declined.
  Moved moved(const Problem& changed) const;

 private:
  /// The surface of a body that a side of an outline lies on. A board's own copper has none.
  struct Leader {
    int body = -1, surface = -1;
  };

  void hold_outlines(const Problem& changed, const LayeredStructure& moved,
                     std::vector<Guides>& guides) const;
  void hold_contact(const Contact& contact, const Contact& moved,
                    std::vector<Guides>& guides) const;
  Eigen::Vector3d place_of(int point) const;

  const Problem& problem_;
  const LayeredStructure& structure_;
  const LayerMesh& mesh_;
  std::vector<BodySurfaces> bodies_;
  std::vector<Leader> leaders_;  ///< by border
  Indices point_layers_;
  std::vector<bool> is_inner_;                    ///< by point
  mutable std::optional<SlidingMotion> sliding_;  ///< made for the first change
};

}  // namespace stray::peec
