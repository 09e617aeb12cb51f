#pragma once

#include <Eigen/Geometry>
#include <string>
#include <vector>

#include "geometry/mesh/triangle.h"
#include "geometry/mesh/vector3.h"
#include "problem/problem.h"

// The solids and faces of a geometry, in metres. Users pick bodies and terminals from these.
namespace stray {

/// Anticlockwise from outside.
using Facet = Corners;

/// The outward normal, scaled by the facet's area.
Eigen::Vector3d area_vector(const Facet& facet);
Eigen::Vector3d middle(const Facet& facet);

struct Colour {
  Eigen::Vector3d rgb;  ///< sRGB, from 0 to 1
  std::string name;     ///< some CAD programs give the material's
};

struct SurveyFace {
  int id = 0;
  double area = 0;
  bool flat = true;
  Eigen::Vector3d center;
  Eigen::Vector3d point, normal;  ///< a point well inside the face, and the outward normal there
  std::vector<Facet> facets;
  std::vector<std::string> groups;
  std::optional<Colour> colour;

  Eigen::AlignedBox3d box() const;
  Eigen::Vector3d nearest_to(const Eigen::Vector3d& place) const;
  double distance(const Eigen::Vector3d& place) const { return (nearest_to(place) - place).norm(); }

  /// Its area over its diagonal: about its smaller side.
  double width() const { return area / box().diagonal().norm(); }

  /// Sets the area, the centre, the point and the normal from the facets.
  void measure();

  /// Replaces the measured area and centre by the CAD kernel's exact ones.
  void set_exact(double exact_area, const Eigen::Vector3d& exact_center);

  const Facet& largest_facet() const;
};

struct SurveySolid {
  int id = 0;
  int body = -1;  ///< none, for a solid that the model leaves out
  std::string name;
  double volume = 0;
  std::vector<SurveyFace> faces;
  bool is_broken = false;    ///< its faces enclose no volume
  std::string product_name;  ///< of the CAD file's product that contains it
  bool is_alone_in_product = false;

  Eigen::AlignedBox3d box() const;
  /// A plate's thickness, and a wire's radius.
  double thickness() const;
  bool contains(const Eigen::Vector3d& place) const;
};

struct Ball {
  Eigen::Vector3d center;
  double radius;
};

struct Survey {
  std::vector<SurveySolid> solids;

  Eigen::AlignedBox3d box() const;

  /// Nearly the smallest ball that holds the solids.
  Ball ball() const;
};

/// A place near a face.
struct FacePlace {
  int face;  ///< its id
  Point place;
};

/// Two solids that meet.
struct Contact {
  int first, second;  ///< indices in the survey's list, ascending
  bool over_area;     ///< or else only in points and lines
  double overlap;     ///< the volume that both have
};

/// "(0, 5, 2)", in the model's unit.
std::string coordinates_text(const Problem& problem, const Eigen::Vector3d& place);

}  // namespace stray
