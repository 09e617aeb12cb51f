#pragma once

#include <functional>
#include <span>

#include "linalg/kernels/matrices.h"
#include "peec/operators/cluster_tree.h"
#include "surface/integrals/triangle_pairs.h"

// Measures of how a potential varies over each triangle. Triangles are in the order of their tree.
namespace stray::surface {

/// Linear functionals of the potential, each on one triangle and each zero for a constant.
struct Probe {
  std::vector<int> first_rows{0};  ///< of each triangle, and the end of the last
  std::vector<int> targets;        ///< by row
  std::vector<Point> levers;  ///< by row: it reads the gradient of a smooth potential along this

  /// Writes all the rows of a target, for a source that is not far from it.
  std::function<void(int target, int source, double* out)> close;
  double tolerance;  ///< of the cross approximation

  /// The probe of the next triangle.
  void add_triangle(std::span<const Point> its_levers);
};

/// Two rows: the means of (λ − 1/3) × potential, for the coordinates λ of the corners 1 and 2.
Probe moment_probe(const TrianglePairs& pairs, int count);

/// The potential less its mean, at the nodes whose bits are set: the three corners, and then the
/// middles of the sides opposite them.
Probe node_probe(const TrianglePairs& pairs, const std::vector<int>& nodes);

/// How fast the mean potential changes when that triangle alone moves. The corners of a
/// `velocities` panel are the velocities of the triangle's corners.
Probe motion_probe(const TrianglePairs& pairs, const std::vector<Panel>& velocities);

/// Rows × cases: the probe's readings for these sources. The blocks are compressed as those of an
/// H-matrix are, but each is used once and dropped.
Block readings(const Probe& probe, const TrianglePairs& pairs, const peec::ClusterTree& tree,
               const Block& sources);

}  // namespace stray::surface
