#include "geometry/mesher/step/healing.h"

#include <fmt/core.h>
#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepClass3d_SolidClassifier.hxx>
#include <BRepGProp.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <GProp_GProps.hxx>
#include <ShapeFix_Shape.hxx>
#include <ShapeFix_Solid.hxx>
#include <ShapeFix_Wireframe.hxx>
#include <Standard_Failure.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_IndexedDataMapOfShapeListOfShape.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Shell.hxx>
#include <TopoDS_Solid.hxx>
#include <TopoDS_Vertex.hxx>
#include <gp_Pnt.hxx>

#include <algorithm>

#include "geometry/mesher/step/step_labels.h"

namespace stray {
namespace {

// Chosen: both are far below any plating or foil.
constexpr double shortest_edge = 1e-4, widest_gap = 1e-3;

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
  return std::ranges::count_if(subshapes_of(solid, TopAbs_EDGE), is_tiny);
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
  return subshapes_of(rest.Shape(), TopAbs_SOLID);
} catch (const Standard_Failure&) {
  return {};
}

bool lies_inside(const TopoDS_Shape& inner, const TopoDS_Shape& outer) {
  BRepClass3d_SolidClassifier classifier(outer);
  return std::ranges::all_of(subshapes_of(inner, TopAbs_VERTEX), [&](const TopoDS_Shape& vertex) {
    classifier.Perform(BRep_Tool::Pnt(TopoDS::Vertex(vertex)), shortest_edge);
    return classifier.State() == TopAbs_IN;
  });
}

/// Each of `filled` has one shell. One that lies inside an odd number of others is a cavity of the
/// innermost of them.
std::vector<TopoDS_Shape> with_cavities(const std::vector<TopoDS_Shape>& filled) {
  std::vector<Bnd_Box> boxes(filled.size());
  std::vector<double> volumes;
  for (size_t k = 0; k < filled.size(); ++k) {
    BRepBndLib::Add(filled[k], boxes[k]);
    volumes.push_back(volume_of(filled[k]));
  }
  std::vector<std::vector<size_t>> around(filled.size());
  for (size_t k = 0; k < filled.size(); ++k) {
    for (size_t other = 0; other < filled.size(); ++other) {
      if (volumes[k] < volumes[other] && !boxes[k].IsOut(boxes[other]) &&
          lies_inside(filled[k], filled[other]))
        around[k].push_back(other);
    }
  }
  std::vector<TopoDS_Shape> solids;
  const BRep_Builder builder;
  for (size_t k = 0; k < filled.size(); ++k) {
    if (around[k].size() % 2 == 1) continue;
    TopoDS_Solid solid;
    builder.MakeSolid(solid);
    builder.Add(solid, subshapes_of(filled[k], TopAbs_SHELL).front());
    for (size_t inner = 0; inner < filled.size(); ++inner) {
      if (around[inner].size() == around[k].size() + 1 && std::ranges::count(around[inner], k) > 0)
        builder.Add(solid, subshapes_of(filled[inner], TopAbs_SHELL).front().Reversed());
    }
    solids.push_back(solid);
  }
  return solids;
}

}  // namespace

double volume_of(const TopoDS_Shape& solid) {
  GProp_GProps properties;
  BRepGProp::VolumeProperties(solid, properties);
  return properties.Mass();
}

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

Sewn sewn(const std::vector<TopoDS_Shape>& faces) try {
  BRepBuilderAPI_Sewing sewing(widest_gap);
  for (const TopoDS_Shape& face : faces) sewing.Add(face);
  sewing.Perform();
  Sewn result;
  std::vector<TopoDS_Shape> filled;
  for (const TopoDS_Shape& shell : subshapes_of(sewing.SewedShape(), TopAbs_SHELL)) {
    const TopoDS_Solid solid =
        is_closed(shell) ? ShapeFix_Solid().SolidFromShell(TopoDS::Shell(shell)) : TopoDS_Solid();
    if (!solid.IsNull() && volume_of(solid) > 0)
      filled.push_back(solid);
    else
      result.open.push_back(shell);
  }
  for (TopExp_Explorer walk(sewing.SewedShape(), TopAbs_FACE, TopAbs_SHELL); walk.More();
       walk.Next())
    result.open.push_back(walk.Current());
  result.solids = with_cavities(filled);
  return result;
} catch (const Standard_Failure&) {
  return {{}, faces};
}

TopoDS_Shape healed(const TopoDS_Shape& solid, std::vector<std::string>& changes) {
  TopoDS_Shape repaired = solid;
  if (!is_closed(solid)) {
    const auto [solids, open] = sewn(subshapes_of(solid, TopAbs_FACE));
    if (solids.size() != 1 || !open.empty()) return solid;
    repaired = solids[0];
    changes.emplace_back("gaps under 1 µm between its faces were sewn");
  }
  const long before = tiny_edges(repaired);
  if (before == 0) return repaired;
  const auto plain = without_tiny_edges(repaired);
  if (plain.size() != 1 || !is_closed(plain[0]) ||
      std::abs(volume_of(plain[0]) / volume_of(repaired) - 1) > 1e-3)
    return repaired;
  const long dropped = before - tiny_edges(plain[0]);
  if (dropped <= 0) return repaired;
  changes.push_back(dropped == 1 ? "an edge under 0.1 µm was dropped"
                                 : fmt::format("{} edges under 0.1 µm were dropped", dropped));
  return plain[0];
}

}  // namespace stray
