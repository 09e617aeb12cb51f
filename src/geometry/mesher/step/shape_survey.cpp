#include <BRepBuilderAPI_Copy.hxx>
#include <BRepGProp.hxx>
#include <BRepGProp_Face.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRepTools.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <Poly_Triangulation.hxx>
#include <ShapeBuild_ReShape.hxx>
#include <ShapeUpgrade_ShapeDivideClosed.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Face.hxx>

#include <functional>

#include "geometry/mesher/step/healing.h"
#include "geometry/mesher/step/step_file.h"
#include "geometry/mesher/step/step_labels.h"

namespace stray {
namespace {

using Eigen::Vector3d;

/// In radians. OpenCASCADE makes about half of this the turn from one facet to the next.
constexpr double angular_deflection = 0.8;

Vector3d vector_of(const gp_XYZ& xyz) {
  return {xyz.X(), xyz.Y(), xyz.Z()};
}

/// A face, or the pieces that it was split into.
using Pieces = std::vector<TopoDS_Shape>;

/// Returns the surface's parameters at the middle of a large facet, as near to the piece's own as
/// can be; none, if it has no facets.
std::optional<gp_XY> add_facets(const TopoDS_Face& piece, double unit, SurveyFace& face) {
  TopLoc_Location location;
  const auto triangles = BRep_Tool::Triangulation(piece, location);
  std::vector<std::pair<double, gp_XY>> middles;
  gp_XY sum;
  double largest = 0, whole = 0;
  for (int k = 1; triangles && k <= triangles->NbTriangles(); ++k) {
    Facet facet;
    gp_XY parameters;
    for (int corner = 0; corner < 3; ++corner) {
      const int node = triangles->Triangle(k)(corner + 1);
      facet[corner] = unit * vector_of(triangles->Node(node).Transformed(location).XYZ());
      parameters += triangles->UVNode(node).XY() / 3;
    }
    if (piece.Orientation() == TopAbs_REVERSED) std::swap(facet[1], facet[2]);
    const double area = area_vector(facet).norm();
    middles.emplace_back(area, parameters);
    largest = std::max(largest, area), whole += area, sum += area * parameters;
    if (area > 0) face.facets.push_back(facet);
  }
  if (whole == 0) return std::nullopt;
  return std::ranges::min(
             middles, {},
             [&](const auto& own) {
               return std::pair{own.first < 0.3 * largest, (own.second - sum / whole).Modulus()};
             })
      .second;
}

/// Returns whether the facets cover the face. OpenCASCADE can leave one bare, or nearly so.
bool survey_face(const TopoDS_Shape& shape, const Pieces& pieces, double unit,
                 double negligible_area, SurveyFace& face) {
  face.facets.clear();
  gp_Pnt point;
  gp_Vec normal;
  for (const TopoDS_Shape& piece : pieces) {
    if (const auto middle = add_facets(TopoDS::Face(piece), unit, face))
      BRepGProp_Face(TopoDS::Face(piece)).Normal(middle->X(), middle->Y(), point, normal);
  }
  GProp_GProps properties;
  BRepGProp::SurfaceProperties(shape, properties);
  const double area = std::abs(properties.Mass()) * unit * unit;
  if (face.facets.empty()) return area < negligible_area;
  face.measure();
  const bool is_covered = std::abs(face.area - area) < 0.15 * area + negligible_area;
  face.set_exact(area, unit * vector_of(properties.CentreOfMass().XYZ()));
  if (!face.flat) face.point = unit * vector_of(point.XYZ());
  if (!face.flat && normal.Magnitude() > 0) face.normal = vector_of(normal.XYZ()).normalized();
  return is_covered;
}

}  // namespace

void survey_shape(const TopoDS_Shape& shape, double unit, SurveySolid& solid) {
  const double volume = volume_of(shape), size = std::cbrt(std::abs(volume)) + 1e-4;
  solid.volume = volume * std::pow(unit, 3);
  const Pieces faces = subshapes_of(shape, TopAbs_FACE);
  const auto survey = [&](const TopoDS_Shape& whole,
                          const std::function<Pieces(size_t)>& pieces_of) {
    const BRepMesh_IncrementalMesh facets(whole, 0.02 * size, false, angular_deflection, true);
    bool is_covered = true;
    for (size_t k = 0; k < faces.size(); ++k) {
      if (!survey_face(faces[k], pieces_of(k), unit, 1e-4 * std::pow(size * unit, 2),
                       solid.faces[k]))
        is_covered = false;
    }
    // The kernel would take later bounding boxes from the facets.
    BRepTools::Clean(whole);
    return is_covered;
  };
  if (!survey(shape, [&](size_t k) { return Pieces{faces[k]}; })) {
    // What fails is a face that closes on itself, such as a whole cone. Its halves do not.
    const TopoDS_Shape copy = BRepBuilderAPI_Copy(shape).Shape();
    const Pieces copies = subshapes_of(copy, TopAbs_FACE);
    ShapeUpgrade_ShapeDivideClosed halves(copy);
    halves.Perform();
    survey(halves.Result(), [&](size_t k) {
      return subshapes_of(halves.GetContext()->Apply(copies[k]), TopAbs_FACE);
    });
  }
  std::erase_if(solid.faces,
                [](const SurveyFace& face) { return face.facets.empty() || face.area == 0; });
}

}  // namespace stray
