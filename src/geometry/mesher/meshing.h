#pragma once

#include "geometry/mesher/kernel.h"
#include "geometry/messages/messages.h"

// The steps from a geometry to its first mesh.
namespace stray {

/// Opens the geometry, meshes it and its air, and checks the mesh.
Mesh first_mesh(const Problem& problem, const Attempt& attempt);

/// The air about a model, in metres.
struct Domain {
  double air_radius;
  double pml_thickness = 0;
  std::optional<double> largest_element;
};

/// The air that a model's boundary and physics need about bodies of the given radius.
Domain domain_for(const Problem& problem, double model_radius, Air air);

/// A mesh with only its origin and radii.
Mesh empty_mesh(const Ball& bodies, const Domain& domain);

/// Builds the bodies in the open CAD kernel, cuts them and the air to conform, and meshes all.
Mesh mesh_cad(const Problem& problem, Workspace& workspace, const Attempt& attempt);

/// Adds tetrahedra for the air about and inside a mesh of bodies, and for its PML if it has one.
Mesh fill_with_air(Mesh bodies, std::optional<double> largest_element);

}  // namespace stray
