#pragma once

#include "driver/variations.h"
#include "fem/sensitivity/script_motion.h"
#include "geometry/mesh/topology.h"
#include "geometry/paths/body_surfaces.h"
#include "linalg/kernels/matrices.h"

namespace stray {

/// The nodes of a mesh that must stay on a surface when a parameter changes: those between bodies,
/// on the rims of patches and on the outer boundary.
class MovingSurfaces {
 public:
  /// Both must outlive it. The mesh may lack the air.
  MovingSurfaces(const Problem& problem, const Topology& topology);

  /// A mesh node has one of these for each of its faces.
  struct Node {
    int entity;  ///< a vertex, or an edge for its middle
    Vector3 normal;
  };
  const std::vector<Node>& nodes() const { return nodes_; }

  /// The relative change of a parameter for which `speeds` is most accurate.
  double relative_step() const { return script_ ? 1e-5 : 1e-6; }

  /// The nodes' speeds along their normals, per unit of the parameter. Throws NoDerivative.
  Vector speeds(const Variation& variation) const;

 private:
  /// What a node follows: a surface of `all_surfaces`, a place that the script follows, or neither.
  struct Leader {
    Vector3 place;  ///< in the model's coordinates
    int surface = -1, in_script = -1;
  };
  /// A face where two cores meet, and the surface of each.
  struct CoreJoint {
    Vector3 place;
    std::array<int, 2> surfaces;
  };

  std::vector<Surface> all_surfaces(const Problem& problem) const;
  Vector3 place_of(int entity) const;
  void add_node(int entity, int surface);
  void add_face(int face, const Side& side, int other_region);
  void add_patch_rims(int first_surface);

  const Problem& problem_;
  const Topology& topology_;
  std::vector<BodySurfaces> bodies_;
  Indices first_surfaces_{0};  ///< by body; then come the patches' balls and the outer boundary
  std::vector<Surface> surfaces_;
  std::optional<ScriptMotion> script_;
  std::vector<Node> nodes_;
  std::vector<Leader> leaders_;
  std::vector<CoreJoint> joints_;
};

}  // namespace stray
