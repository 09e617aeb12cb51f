#pragma once

#include "driver/terminal_topology.h"
#include "fem/domain/conductors.h"
#include "surface/integrals/single_layer.h"

namespace stray::surface {

/// Whether a body has a field of its own: metal does, and a dielectric does if there is charge.
bool takes_part(const Problem& problem, int body);

/// The mesh without the bodies that do not.
Mesh without_idle_bodies(const Problem& problem, Mesh mesh);

/// The triangles that carry current or charge: first the faces of the metal, and then those between
/// a dielectric and the air.
struct Shell {
  Shell(const Problem& problem, Mesh mesh);
  Shell(const Shell&) = delete;
  Shell& operator=(const Shell&) = delete;

  const Problem& problem;
  Topology topology;
  MetalPieces metal;
  std::vector<Side> sides;                ///< each from inside its body
  std::vector<Triangle> triangles;        ///< anticlockwise from outside
  std::vector<std::array<int, 3>> edges;  ///< of the topology, opposite each corner
  std::vector<double> areas;              ///< of the curved faces
  std::vector<int> of_face;               ///< by face of the topology: its triangle, or −1

  /// Flat, and moved out so that they enclose as much as the curved faces do.
  std::vector<Panel> panels;
  std::vector<double> gaps;  ///< how far each curved face still lies outside its panel, in the mean

  int size() const { return static_cast<int>(sides.size()); }
  int metal_size() const { return static_cast<int>(metal.surface.size()); }
  int body(int triangle) const { return topology.region(sides[triangle].tet); }
  const Material& material(int triangle) const { return problem.bodies[body(triangle)].material; }

  /// The side of a panel opposite a corner, anticlockwise.
  Vector3 side_vector(int triangle, int corner) const;

  /// Of a panel's three barycentric coordinates, as columns.
  Matrix3 coordinate_gradients(int triangle) const;

  /// A panel's smallest height.
  double width(int triangle) const;

  /// Metal triangles × branches: the current that enters each. A terminal is fed evenly.
  Block branch_feeds(std::span<const Branch> branches) const;
};

}  // namespace stray::surface
