#include "geometry/mesh/element_map.h"

#include <Eigen/Geometry>
#include <Eigen/LU>

namespace stray {

Barycentric on_face(int local_face, const Vector3& weights) {
  Barycentric point = Barycentric::Zero();
  for (int i = 0; i < 3; ++i) point[local_faces[local_face][i]] = weights[i];
  return point;
}

Vector3 LocalMap::area_normal(int local_face) const {
  const Vector3 inward =
      local_face == 0 ? Vector3(-inverse.colwise().sum()) : Vector3(inverse.row(local_face - 1));
  return -std::abs(determinant) * inward;
}

ElementMap::ElementMap(const Topology& topology, int tet) {
  for (int i = 0; i < 4; ++i) {
    corners_[i] = topology.position(topology.mesh.tetrahedra[tet].vertices[i]);
  }
  for (int e = 0; e < 6; ++e) {
    bulges_[e] = topology.bulges[topology.tet_edges[tet][e]];
    curved_ = curved_ || !bulges_[e].isZero(0);
  }
}

Vector3 ElementMap::position(const Barycentric& point) const {
  Vector3 x = Vector3::Zero();
  for (int i = 0; i < 4; ++i) x += point[i] * corners_[i];
  for (int e = 0; curved_ && e < 6; ++e) {
    x += 4 * point[local_edges[e][0]] * point[local_edges[e][1]] * bulges_[e];
  }
  return x;
}

LocalMap ElementMap::at(const Barycentric& point) const {
  std::array<Vector3, 4> derivatives = corners_;
  for (int e = 0; curved_ && e < 6; ++e) {
    const auto [i, j] = local_edges[e];
    derivatives[i] += 4 * point[j] * bulges_[e];
    derivatives[j] += 4 * point[i] * bulges_[e];
  }
  Matrix3 jacobian;
  for (int i = 0; i < 3; ++i) jacobian.col(i) = derivatives[i + 1] - derivatives[0];
  return {jacobian, jacobian.inverse(), jacobian.determinant()};
}

Matrix3 ElementMap::curvature(int local_face, const Barycentric& point) const {
  const LocalMap map = at(point);
  const Vector3 normal = map.area_normal(local_face).normalized();
  const auto tangential_gradient = [&](int vertex) {
    const Vector3 gradient = -map.area_normal(vertex) / std::abs(map.determinant);
    return Vector3(gradient - normal * normal.dot(gradient));
  };
  Matrix3 shape = Matrix3::Zero();
  for (const int e : edges_of_local_face[local_face]) {
    const Matrix3 product =
        tangential_gradient(local_edges[e][0]) * tangential_gradient(local_edges[e][1]).transpose();
    shape -= 4 * normal.dot(bulges_[e]) * (product + product.transpose());
  }
  return shape;
}

/// The corners alone would not do: those of a curved element may have the opposite handedness.
Triangle outward_triangle(const Topology& topology, const Side& side) {
  Triangle triangle = topology.faces[topology.tet_faces[side.tet][side.face]];
  const bool is_right_handed = ElementMap(topology, side.tet).at(centroid()).determinant > 0;
  if (is_right_handed != (side.face % 2 == 0)) std::swap(triangle[1], triangle[2]);
  return triangle;
}

std::map<int, double> region_volumes(const Topology& topology) {
  std::map<int, double> volumes;
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    // The five-point rule, which is exact for the cubic determinant.
    const ElementMap map(topology, tet);
    double mean = -0.8 * map.at(centroid()).determinant;
    for (int i = 0; i < 4; ++i)
      mean += 0.45 * map.at(Barycentric::Constant(1.0 / 6) + Barycentric::Unit(i) / 3).determinant;
    volumes[topology.region(tet)] += std::abs(mean) / 6;
  }
  return volumes;
}

double volume_error(const Topology& topology) {
  double worst = 0;
  for (const auto& [region, volume] : region_volumes(topology)) {
    if (region >= 0)
      worst = std::max(worst, std::abs(volume / topology.mesh.body_volumes[region] - 1));
  }
  return worst;
}

}  // namespace stray
