// Gmsh's own second order searches all of a free-form face for each new node. That takes most of
// the meshing time on a swept wire, where a few Newton steps from a corner are enough.
#include <algorithm>
#include <set>

#include "geometry/mesher/kernel.h"

namespace stray {
namespace {

using Eigen::Vector3d;
using Numbers = std::vector<double>;

/// Keyed by position, since Gmsh renumbers the nodes.
using Parameters = std::map<Point, Numbers>;

/// With those on its boundary.
Parameters parameters_on(int dimension, int tag) {
  std::vector<size_t> tags;
  Numbers x, all;
  gmsh::model::mesh::getNodes(tags, x, all, dimension, tag, true, true);
  Parameters parameters;
  for (size_t k = 0; k < tags.size(); ++k) {
    Numbers& own = parameters[point_of(Vector3d(&x[3 * k]))];
    if (all.size() == dimension * tags.size())
      own.assign(&all[dimension * k], &all[dimension * k] + dimension);
  }
  return parameters;
}

Vector3d place_at(int dimension, int tag, const Numbers& parameters) {
  Numbers x;
  gmsh::model::getValue(dimension, tag, parameters, x);
  return Vector3d(x.data());
}

std::string type_of(int dimension, int tag) {
  std::string type;
  gmsh::model::getType(dimension, tag, type);
  return type;
}

void move(size_t node, const Vector3d& place) {
  gmsh::model::mesh::setNode(node, {place[0], place[1], place[2]}, {});
}

/// Bisection puts each middle node equally far from both ends of its edge.
void curve_along(int curve, const Parameters& nodes, const MeshReader& mesh,
                 std::set<size_t>& placed) {
  const std::vector<size_t> lines = nodes_of(line3, curve);
  for (size_t k = 2; k < lines.size(); k += 3) placed.insert(lines[k]);
  if (nodes.empty()) return;
  Numbers first, last;
  gmsh::model::getParametrizationBounds(1, curve, first, last);
  for (size_t k = 0; k < lines.size(); k += 3) {
    const Vector3d from = mesh.position(lines[k]), to = mesh.position(lines[k + 1]);
    if (lines[k] == lines[k + 1]) continue;
    // The end of a closed curve has both of its bounds.
    double low = k == 0 ? first[0] : nodes.at(point_of(from)).at(0);
    double high = k + 3 == lines.size() ? last[0] : nodes.at(point_of(to)).at(0);
    Vector3d place;
    for (int step = 0; step < 40; ++step) {
      const double middle = (low + high) / 2;
      place = place_at(1, curve, {middle});
      ((place - from).norm() < (place - to).norm() ? low : high) = middle;
    }
    move(lines[k + 2], place);
  }
}

/// The foot of the perpendicular from `target`, by the Gauss–Newton method, if it is within `reach`
/// and between the face's bounds.
std::optional<Vector3d> foot_near(int face, Numbers uv, const Vector3d& target, double reach,
                                  const Numbers& low, const Numbers& high) {
  for (int step = 0; step < 30 && uv.size() == 2; ++step) {
    Numbers derivatives;
    gmsh::model::getDerivative(2, face, uv, derivatives);
    const Eigen::Matrix<double, 3, 2> tangents(derivatives.data());
    const Vector3d place = place_at(2, face, uv);
    const Eigen::Vector2d change =
        (tangents.transpose() * tangents).inverse() * tangents.transpose() * (target - place);
    const double length = (tangents * change).norm();
    if (!(length < 10 * reach)) break;
    if (length < 1e-6 * reach && (place - target).norm() < reach) return place;
    for (const int k : {0, 1}) uv[k] = std::clamp(uv[k] + change[k], low[k], high[k]);
  }
  return std::nullopt;
}

void curve_over(int face, const Parameters& nodes, const MeshReader& mesh,
                std::set<size_t>& placed) {
  const std::string type = type_of(2, face);
  Numbers low, high;
  gmsh::model::getParametrizationBounds(2, face, low, high);
  const bool has_closed_form =
      type == "Cylinder" || type == "Cone" || type == "Sphere" || type == "Torus";
  const std::vector<size_t> triangles = nodes_of(triangle6, face);
  for (size_t k = 0; k < triangles.size(); k += 6) {
    for (size_t side = 0; side < 3; ++side) {
      if (!placed.insert(triangles[k + 3 + side]).second) continue;
      const auto corner = [&](size_t offset) {
        return mesh.position(triangles[k + (side + offset) % 3]);
      };
      const Vector3d middle = (corner(0) + corner(1)) / 2;
      const double reach = 0.3 * (corner(0) - corner(1)).norm();
      std::optional<Vector3d> foot;
      // A corner on a seam may have the parameters of the other side.
      for (size_t start = 0; start < 3 && !foot && !has_closed_form; ++start)
        foot = foot_near(face, nodes.at(point_of(corner(start))), middle, reach, low, high);
      move(triangles[k + 3 + side], foot ? *foot : closest_point(face, middle));
    }
  }
}

}  // namespace

void curve_mesh() {
  // The new nodes will have no parameters, and Gmsh then gives none at all.
  std::map<int, Parameters> on_curves, on_faces;
  for (const int curve : tags_of(1))
    on_curves[curve] = type_of(1, curve) == "Line" ? Parameters() : parameters_on(1, curve);
  for (const int face : tags_of(2)) {
    if (type_of(2, face) != "Plane") on_faces[face] = parameters_on(2, face);
  }
  gmsh::option::setNumber("Mesh.SecondOrderLinear", 1);
  gmsh::model::mesh::setOrder(2);
  const MeshReader mesh(1, Vector3d::Zero());
  std::set<size_t> placed;
  for (const auto& [curve, nodes] : on_curves) curve_along(curve, nodes, mesh, placed);
  for (const auto& [face, nodes] : on_faces) curve_over(face, nodes, mesh, placed);
}

}  // namespace stray
