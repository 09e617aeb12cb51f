#pragma once

#include "mesh/topology.h"

namespace stray {

/// The convex edges of the metal, where fields are singular.
class SharpEdges {
 public:
  /// `surface` holds the faces of the metal, each from inside.
  SharpEdges(const Topology& topology, const std::vector<Side>& surface);

  bool holds(int vertex) const { return !edges_at_[vertex].empty(); }
  bool is_sharp(int edge) const;

  /// Whether the sharp edges end, branch or turn at this vertex.
  bool is_corner(int vertex) const;

  /// How far a point lies from the sharp edges that meet at `vertex`, across them.
  double distance(int vertex, const Vector3& point) const;

  /// For each vertex on a sharp edge, the distance of its farthest neighbour; zero elsewhere.
  std::vector<double> reaches() const;

  /// Adds the cuts that bring the neighbours of each vertex to its entry of `radii`, where that is
  /// not zero. The layer of elements that this leaves is thin across the edge and long along it.
  void add_graded_cuts(const std::vector<double>& radii, std::vector<double>& cuts) const;

 private:
  const Topology* topology_;
  std::vector<std::vector<int>> edges_at_;
};

}  // namespace stray
