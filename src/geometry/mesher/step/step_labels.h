#pragma once

#include <STEPControl_Reader.hxx>
#include <TopoDS_Shape.hxx>

#include <map>

#include "geometry/survey/survey.h"

// What a STEP file says of its shapes. Each holds for all copies of a shape.
namespace stray {

/// A solid or a surface model of the file.
struct StepBody {
  int number = 0;            ///< from 1, in the file's order
  std::string name;          ///< its own, or else that of the product which has no other body
  std::string product_name;  ///< of the smallest product or assembly that contains it
  bool is_alone_in_product = false;
  bool is_solid = false;  ///< as the file declares it, whatever came of it
};

struct StepBodies {
  std::map<const TopoDS_TShape*, StepBody> of_face;
  std::vector<std::string> unread;  ///< the names of the solids of which no face could be built
};

StepBodies bodies_of(const STEPControl_Reader& reader);

/// A face's own colour, or else that of its solid.
std::map<const TopoDS_TShape*, Colour> colours_of_faces(const STEPControl_Reader& reader);

/// Each once, in the order in which Gmsh numbers them.
std::vector<TopoDS_Shape> subshapes_of(const TopoDS_Shape& shape, TopAbs_ShapeEnum kind);

}  // namespace stray
