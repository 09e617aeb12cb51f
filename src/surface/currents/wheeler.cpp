#include "surface/currents/wheeler.h"

#include <Eigen/Geometry>

#include "geometry/mesh/element_map.h"
#include "linalg/direct/sliding_motion.h"
#include "linalg/kernels/triplets.h"

namespace stray::surface {
namespace {

/// Each face recedes in proportion to its skin depth. The vertices slide along it so that thin
/// triangles move as a whole, since a change of their shape would change the mesh's own error.
Block receding_velocities(const Shell& shell) {
  const Vector speeds = -surface_resistances(shell);
  const Topology& topology = shell.topology;
  std::vector<Guides> guides(topology.vertex_count());
  Triplets entries;
  for (int t = 0; t < shell.metal_size(); ++t) {
    const Side& side = shell.sides[t];
    const ElementMap element(topology, side.tet);
    for (const int corner : local_faces[side.face])
      guides[topology.mesh.tetrahedra[side.tet].vertices[corner]].add(
          element.at(Barycentric::Unit(corner)).area_normal(side.face).normalized(), speeds.row(t));
    const Matrix3 gradients = shell.coordinate_gradients(t),
                  own = gradients.transpose() * gradients;
    for (int k = 0; k < 9; ++k)
      entries.emplace_back(shell.triangles[t][k / 3], shell.triangles[t][k % 3], own(k));
  }
  const Sparse laplacian = sparse_of(entries, topology.vertex_count(), topology.vertex_count());
  Indices order = minimum_degree_order(laplacian);
  std::erase_if(order, [&](int vertex) { return !Sparse::InnerIterator(laplacian, vertex); });
  return SlidingMotion(laplacian, guides, std::move(order)).velocities(guides, 1);
}

}  // namespace

double reference_conductivity(const Shell& shell) {
  return shell.material(0).conductivity;
}

Vector surface_resistances(const Shell& shell) {
  return Vector::NullaryExpr(shell.metal_size(), [&](Eigen::Index t) {
    return std::sqrt(reference_conductivity(shell) /
                     shell.material(static_cast<int>(t)).conductivity);
  });
}

Matrix squared_currents(const Shell& shell, const Block& moments) {
  const Eigen::Map<const Vector> areas(shell.areas.data(), shell.metal_size());
  return sum_of_components(moments,
                           scale_rows(surface_resistances(shell).cwiseQuotient(areas), moments));
}

/// The current through each edge stays fixed, so a moment m changes by (∇V) m. A fed triangle's
/// motion also lengthens the path of its current, which is no magnetic pressure and is taken out.
/// Where a face cannot recede by quite its own depth, ∫ K² makes up the difference.
Matrix wheeler_loss(const Shell& shell, const SurfaceMultiport& multiport,
                    const SingleLayer& single_layer, const Block& feeds) {
  const Block at_vertices = receding_velocities(shell), moments = multiport.perfect_moments();
  const Eigen::Index ports = feeds.cols();
  std::vector<Panel> velocities;
  Block changes(moments.rows(), moments.cols());
  Vector swept(moments.rows());
  for (int t = 0; t < shell.metal_size(); ++t) {
    Matrix3 v;
    for (int k = 0; k < 3; ++k) v.col(k) = at_vertices.middleRows<3>(3 * shell.triangles[t][k]);
    velocities.push_back(
        {point_of(v.col(0)), point_of(v.col(1) - v.col(0)), point_of(v.col(2) - v.col(0)), true});
    const Vector3 mean = v.rowwise().mean();
    const Matrix3 strain = v * shell.coordinate_gradients(t).transpose();
    Eigen::Map<Block>(&changes(t, 0), 3, ports) =
        strain.lazyProduct(Eigen::Map<const Block>(&moments(t, 0), 3, ports)) + mean * feeds.row(t);
    swept[t] = -mean.dot(vector_of(shell.panels[t].u).cross(vector_of(shell.panels[t].v))) / 2 /
               std::pow(shell.areas[t], 2);
  }
  return squared_currents(shell, moments) +
         2 * sum_of_components(changes, single_layer.potentials(moments)) +
         sum_of_components(moments, 2 * single_layer.half_rates(moments, velocities) -
                                        scale_rows(swept, moments));
}

}  // namespace stray::surface
