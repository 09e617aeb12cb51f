#pragma once

#include <TopoDS_Shape.hxx>

#include <string>
#include <vector>

// Repairs with OpenCASCADE's tools. Lengths are in millimetres.
namespace stray {

double volume_of(const TopoDS_Shape& solid);

/// Whether its faces enclose a volume. The edge at a sphere's pole may have any length.
bool is_closed(const TopoDS_Shape& solid);

/// Sews the gaps of an open solid, and drops edges that are far too short to mean anything. Adds
/// to `changes` what it did. A repair that changes the solid's shape is not made.
TopoDS_Shape healed(const TopoDS_Shape& solid, std::vector<std::string>& changes);

struct Sewn {
  std::vector<TopoDS_Shape> solids;
  std::vector<TopoDS_Shape> open;  ///< the shells and single faces that enclose nothing
};

/// Sews faces together. A closed shell inside another is a cavity of that one.
Sewn sewn(const std::vector<TopoDS_Shape>& faces);

}  // namespace stray
