#include "geometry/mesher/healing.h"

#include <fmt/core.h>
#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepGProp.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <ShapeFix_Shape.hxx>
#include <ShapeFix_Solid.hxx>
#include <ShapeFix_Wireframe.hxx>
#include <Standard_Failure.hxx>
#include <TopExp.hxx>
#include <TopTools_IndexedDataMapOfShapeListOfShape.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Shell.hxx>
#include <TopoDS_Solid.hxx>
#include <TopoDS_Vertex.hxx>
#include <gp_Pnt.hxx>

#include <algorithm>

#include "geometry/mesher/step_labels.h"

namespace stray {
namespace {

// Both are far below any plating or foil.
constexpr double shortest_edge = 1e-4, widest_gap = 1e-3;

double volume_of(const TopoDS_Shape& solid) {
  GProp_GProps properties;
  BRepGProp::VolumeProperties(solid, properties);
  return properties.Mass();
}

bool is_tiny(const TopoDS_Shape& shape) {
  const TopoDS_Edge& edge = TopoDS::Edge(shape);
  TopoDS_Vertex from, to;
  TopExp::Vertices(edge, from, to);
  if (BRep_Tool::Degenerated(edge) || from.IsNull() || to.IsNull() ||
      BRep_Tool::Pnt(from).Distance(BRep_Tool::Pnt(to)) > shortest_edge)
    return false;
  GProp_GProps properties;
  BRepGProp::LinearProperties(edge, properties);
  return properties.Mass() < shortest_edge;
}

long tiny_edges(const TopoDS_Shape& solid) {
  return std::ranges::count_if(parts_of(solid, TopAbs_EDGE), is_tiny);
}

std::vector<TopoDS_Shape> without_tiny_edges(const TopoDS_Shape& solid) try {
  ShapeFix_Wireframe edges(solid);
  edges.SetPrecision(shortest_edge);
  edges.SetMaxTolerance(widest_gap);
  edges.ModeDropSmallEdges() = true;
  edges.FixSmallEdges();
  ShapeFix_Shape rest(edges.Shape());
  rest.SetPrecision(shortest_edge);
  rest.SetMaxTolerance(widest_gap);
  rest.Perform();
  return parts_of(rest.Shape(), TopAbs_SOLID);
} catch (const Standard_Failure&) {
  return {};
}

}  // namespace

bool is_closed(const TopoDS_Shape& solid) {
  TopTools_IndexedDataMapOfShapeListOfShape faces_at;
  TopExp::MapShapesAndAncestors(solid, TopAbs_EDGE, TopAbs_FACE, faces_at);
  for (int k = 1; k <= faces_at.Extent(); ++k) {
    const TopoDS_Shape& edge = faces_at.FindKey(k);
    if (faces_at(k).Extent() == 1 && edge.Orientation() != TopAbs_INTERNAL &&
        !BRep_Tool::Degenerated(TopoDS::Edge(edge)) && !is_tiny(edge))
      return false;
  }
  return !faces_at.IsEmpty();
}

std::vector<TopoDS_Shape> sewn_solids(const std::vector<TopoDS_Shape>& faces) try {
  BRepBuilderAPI_Sewing sewing(widest_gap);
  for (const TopoDS_Shape& face : faces) sewing.Add(face);
  sewing.Perform();
  std::vector<TopoDS_Shape> solids;
  for (const TopoDS_Shape& shell : parts_of(sewing.SewedShape(), TopAbs_SHELL)) {
    if (!is_closed(shell)) continue;
    const TopoDS_Solid solid = ShapeFix_Solid().SolidFromShell(TopoDS::Shell(shell));
    if (volume_of(solid) > 0) solids.push_back(solid);
  }
  return solids;
} catch (const Standard_Failure&) {
  return {};
}

TopoDS_Shape healed(const TopoDS_Shape& solid, std::vector<std::string>& changes) {
  TopoDS_Shape mended = solid;
  if (!is_closed(solid)) {
    const auto sewn = sewn_solids(parts_of(solid, TopAbs_FACE));
    // Sewing would fill a cavity.
    if (sewn.size() != 1 || parts_of(solid, TopAbs_SHELL).size() != 1) return solid;
    mended = sewn[0];
    changes.emplace_back("gaps under 1 µm between its faces were sewn");
  }
  const long before = tiny_edges(mended);
  if (before == 0) return mended;
  const auto plain = without_tiny_edges(mended);
  if (plain.size() != 1 || !is_closed(plain[0]) || tiny_edges(plain[0]) >= before ||
      std::abs(volume_of(plain[0]) / volume_of(mended) - 1) > 1e-3)
    return mended;
  const long dropped = before - tiny_edges(plain[0]);
  changes.push_back(dropped == 1 ? "an edge under 0.1 µm was dropped"
                                 : fmt::format("{} edges under 0.1 µm were dropped", dropped));
  return plain[0];
}

}  // namespace stray
