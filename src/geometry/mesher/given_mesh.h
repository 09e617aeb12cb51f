#pragma once

#include "geometry/mesh/topology.h"
#include "geometry/survey/survey.h"

namespace stray {

/// The tetrahedra of a .msh file, or of a .geo file for Gmsh's built-in kernel. No CAD kernel can
/// cut these, so they stay as they are and only the air is meshed.
class GivenMesh {
 public:
  /// Of the open geometry.
  explicit GivenMesh(const Problem& problem);

  const Survey& survey() const { return survey_; }

  /// The survey of the solids that the model's bodies take.
  Survey bodies(std::vector<std::string>& warnings) const;

  Mesh conforming(Air air) const;

 private:
  const Problem& problem_;
  Mesh mesh_;                                       ///< its regions are the solids' numbers
  std::map<int, std::vector<Triangle>> triangles_;  ///< of each face
  Survey survey_;
};

}  // namespace stray
