#pragma once

#include <STEPControl_Reader.hxx>
#include <TopoDS_Shape.hxx>

#include <map>

#include "geometry/survey/survey.h"

// What a STEP file says of its shapes. Each holds for all copies of a shape.
namespace stray {

/// A solid's own name, or else that of the part which has no other solid.
std::map<const TopoDS_TShape*, std::string> names_of_solids(const STEPControl_Reader& reader);

/// A face's own colour, or else that of its solid.
std::map<const TopoDS_TShape*, Colour> colours_of_faces(const STEPControl_Reader& reader);

/// Each once, in the order in which Gmsh numbers them.
std::vector<TopoDS_Shape> parts_of(const TopoDS_Shape& shape, TopAbs_ShapeEnum kind);

}  // namespace stray
