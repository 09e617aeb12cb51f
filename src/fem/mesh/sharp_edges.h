#pragma once

#include "geometry/mesh/topology.h"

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

  struct Nearest {
    double distance;  ///< across the edge
    Vector3 along;
  };

  /// The nearest to `point` of the sharp edges that meet at `vertex`.
  Nearest nearest(int vertex, const Vector3& point) const;
  double distance(int vertex, const Vector3& point) const {
    return nearest(vertex, point).distance;
  }

  /// For each vertex on a sharp edge, the distance of its farthest neighbour; zero elsewhere.
  std::vector<double> reaches() const;

 private:
  const Topology* topology_;
  std::vector<std::vector<int>> edges_at_;
};

}  // namespace stray
