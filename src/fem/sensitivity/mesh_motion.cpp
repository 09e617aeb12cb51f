#include "fem/sensitivity/mesh_motion.h"

#include <map>

#include "linalg/direct/sliding_motion.h"

namespace stray {
namespace {

/// The matrix of Σ |∇V|² over the elements, not weighted by their volumes.
Sparse even_laplacian(const Topology& topology) {
  std::vector<Eigen::Triplet<double>> entries;
  for (const Tetrahedron& tet : topology.mesh.tetrahedra) {
    Matrix3 sides;
    for (int i = 0; i < 3; ++i)
      sides.col(i) = topology.position(tet.vertices[i + 1]) - topology.position(tet.vertices[0]);
    Eigen::Matrix<double, 4, 3> derivatives;
    derivatives.bottomRows<3>() = sides.inverse();
    derivatives.row(0) = -derivatives.bottomRows<3>().colwise().sum();
    const Eigen::Matrix4d own = derivatives * derivatives.transpose();
    for (int k = 0; k < 16; ++k)
      entries.emplace_back(tet.vertices[k / 4], tet.vertices[k % 4], own(k));
  }
  Sparse laplacian(topology.vertex_count(), topology.vertex_count());
  laplacian.setFromTriplets(entries.begin(), entries.end());
  return laplacian;
}

}  // namespace

MeshMotion::MeshMotion(const Topology& topology, const std::vector<int>& entity_order,
                       const MovingSurfaces& surfaces, const Matrix& speeds)
    : topology_(topology), bulges_(3 * topology.edges.size(), speeds.cols()) {
  std::vector<Guides> guides(topology.vertex_count());
  for (int k = 0; const auto& [entity, normal] : surfaces.nodes()) {
    if (entity < topology.vertex_count()) guides[entity].add(normal, speeds.row(k));
    ++k;
  }
  Indices order = entity_order;
  std::erase_if(order, [&](int entity) { return entity >= topology.vertex_count(); });
  vertices_ = SlidingMotion(even_laplacian(topology), guides, std::move(order))
                  .velocities(guides, speeds.cols());

  // A middle node that lies off the middle keeps its share of the chord.
  const auto at_end = [&](Eigen::Index edge, int end) {
    return vertices_.middleRows<3>(3L * topology.edges[edge][end]);
  };
  for (Eigen::Index edge = 0; edge < topology.edge_count(); ++edge) {
    const Vector3 chord =
        topology.position(topology.edges[edge][1]) - topology.position(topology.edges[edge][0]);
    bulges_.middleRows<3>(3 * edge) = topology.bulges[edge].dot(chord) / chord.squaredNorm() *
                                      (at_end(edge, 1) - at_end(edge, 0));
  }
  std::map<Eigen::Index, Guides> missed;
  for (int k = 0; const auto& [entity, normal] : surfaces.nodes()) {
    if (const Eigen::Index edge = entity - topology.edge_entity(0); edge >= 0)
      missed[edge].add(normal, speeds.row(k) - normal.transpose().lazyProduct(
                                                   (at_end(edge, 0) + at_end(edge, 1)) / 2 +
                                                   bulges_.middleRows<3>(3 * edge)));
    ++k;
  }
  const double rounding = 1e-7 * speeds.cwiseAbs().maxCoeff();
  for (const auto& [edge, own] : missed) {
    const Matrix lacking = own.freedom().velocities;
    if (!lacking.isZero(rounding)) bulges_.middleRows<3>(3 * edge) += lacking;
  }
}

Mesh MeshMotion::moved(Eigen::Index parameter, double step) const {
  Mesh mesh = topology_.mesh;
  const auto place = [&](Eigen::Index vertex) -> Vector3 {
    return vector_of(topology_.mesh.vertices[vertex]) +
           step * vertices_.block<3, 1>(3 * vertex, parameter);
  };
  for (int vertex = 0; vertex < topology_.vertex_count(); ++vertex)
    mesh.vertices[vertex] = point_of(place(vertex));
  mesh.curved_edges.clear();
  for (Eigen::Index edge = 0; const auto& [a, b] : topology_.edges) {
    const Vector3 bulge = topology_.bulges[edge] + step * bulges_.block<3, 1>(3 * edge, parameter);
    if (!bulge.isZero(0))
      mesh.curved_edges.push_back({{a, b}, point_of((place(a) + place(b)) / 2 + bulge)});
    ++edge;
  }
  return mesh;
}

MeshMotion::Element::Element(const MeshMotion& motion, int tet)
    : map(motion.topology_, tet), nodes_(3 * motion.parameters(), 10) {
  for (int i = 0; i < 4; ++i)
    nodes_.col(i) =
        motion.vertices_.middleRows<3>(3L * motion.topology_.mesh.tetrahedra[tet].vertices[i])
            .reshaped();
  for (int e = 0; e < 6; ++e)
    nodes_.col(4 + e) =
        motion.bulges_.middleRows<3>(3L * motion.topology_.tet_edges[tet][e]).reshaped();
}

Vector MeshMotion::Element::velocities(const Barycentric& point) const {
  Eigen::Vector<double, 10> shapes;
  shapes.head<4>() = point;
  for (int e = 0; e < 6; ++e)
    shapes[4 + e] = 4 * point[local_edges[e][0]] * point[local_edges[e][1]];
  return nodes_.lazyProduct(shapes);
}

Eigen::MatrixX3d MeshMotion::Element::gradients(const Barycentric& point) const {
  Eigen::Matrix<double, 10, 3> derivatives;
  derivatives.middleRows<3>(1) = map.at(point).inverse;
  derivatives.row(0) = -derivatives.middleRows<3>(1).colwise().sum();
  for (int e = 0; e < 6; ++e) {
    const auto [i, j] = local_edges[e];
    derivatives.row(4 + e) = 4 * (point[i] * derivatives.row(j) + point[j] * derivatives.row(i));
  }
  return nodes_.lazyProduct(derivatives);
}

}  // namespace stray
