#pragma once

#include <map>

#include "geometry/mesh/topology.h"

namespace stray {

/// The barycentric coordinates of a point in a tetrahedron. The last three are its reference
/// coordinates.
using Barycentric = Eigen::Vector4d;

/// The point of a face with the given weights of the face's three vertices.
Barycentric on_face(int local_face, const Vector3& weights);

inline Barycentric centroid() {
  return Barycentric::Constant(0.25);
}

/// The mapping at one point of an element.
struct LocalMap {
  Matrix3 jacobian, inverse;
  double determinant;  ///< of either sign

  /// Out of the element, with a length of twice the area that the face would have if flat.
  Vector3 area_normal(int local_face) const;
};

/// The quadratic map from the reference tetrahedron to one of the mesh.
class ElementMap {
 public:
  ElementMap(const Topology& topology, int tet);

  bool curved() const { return curved_; }
  Vector3 position(const Barycentric& point) const;
  LocalMap at(const Barycentric& point) const;

  /// The shape operator of a face: curvatures are positive where the element is convex.
  Matrix3 curvature(int local_face, const Barycentric& point) const;

 private:
  std::array<Vector3, 4> corners_;
  std::array<Vector3, 6> bulges_;
  bool curved_ = false;
};

/// The vertices of a face, anticlockwise from outside its tetrahedron.
Triangle outward_triangle(const Topology& topology, const Side& side);

/// With the curved elements' true volumes.
std::map<int, double> region_volumes(const Topology& topology);

/// The largest relative error in a body's volume, which quadratic elements make on curved faces.
double volume_error(const Topology& topology);

}  // namespace stray
