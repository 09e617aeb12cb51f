#pragma once

#include <TopoDS_Shape.hxx>

#include "geometry/survey/survey.h"

namespace stray {

/// Fills in the volume of `solid` and the shape of its faces, which stand in the order of
/// `parts_of`. OpenCASCADE's facets are far sooner made than Gmsh's, and seldom fail. A face that
/// gets none is removed.
void survey_shape(const TopoDS_Shape& shape, double unit, SurveySolid& solid);

}  // namespace stray
