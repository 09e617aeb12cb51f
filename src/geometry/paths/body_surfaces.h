#pragma once

#include <Eigen/Geometry>

#include "problem/problem.h"

namespace stray {

/// An unbounded plane or cylinder, a sphere or a torus.
struct Surface {
  enum class Kind { plane, cylinder, sphere, torus };
  Kind kind;
  Eigen::Vector3d origin, axis;  ///< a plane's axis is its normal
  double radius = 0, ring_radius = 0;

  /// Signed, and rising along `normal`.
  double distance(const Eigen::Vector3d& place) const;
  Eigen::Vector3d normal(const Eigen::Vector3d& place) const;

  /// How far it has moved along its normal at a place, where it has become `moved`.
  double advance(const Surface& moved, const Eigen::Vector3d& place) const {
    return distance(place) - moved.distance(place);
  }
};

/// The surfaces of a body's shape and of its holes. Their order does not change with its sizes, so
/// two such lists show how each has moved. A solid of the geometry file has none.
class BodySurfaces {
 public:
  explicit BodySurfaces(const Body& body);

  int size() const { return static_cast<int>(surfaces_.size()); }
  const Surface& operator[](int number) const { return surfaces_[number]; }

  struct Match {
    int surface = -1;
    double misfit = HUGE_VAL;  ///< metres
  };

  /// The one that a small face of that size lies on. Its normal may have either sign.
  Match match(const Eigen::Vector3d& place, const Eigen::Vector3d& normal, double size) const;

 private:
  /// Surfaces that bound each other. The first `faces` of them are faces of the body.
  struct Piece {
    int first, count, faces;
  };

  void add_piece(std::initializer_list<Surface> surfaces, int faces);
  void add_rod(const Eigen::Vector3d& from, const Eigen::Vector3d& to, const Eigen::Vector3d& along,
               double radius);
  void add_brick(const Eigen::Vector3d& center, const std::array<Eigen::Vector3d, 3>& halves);
  void add(const Box& box);
  void add(const Cylinder& cylinder);
  void add(const Sphere& sphere);
  void add(const Wire& wire);
  void add(const Trace& trace);
  void add(const Prism& prism);
  void add(const ImportedSolid&) {}

  std::vector<Surface> surfaces_;
  std::vector<Piece> pieces_;
};

}  // namespace stray
