#pragma once

#include <TopoDS_Shape.hxx>
#include <filesystem>

#include "geometry/mesher/kernel.h"

namespace stray {

/// Adds the solids of a STEP file to Gmsh's model, healed and in millimetres. Loose faces are sewn
/// into solids where they enclose a volume, and are left out elsewhere. An open solid is kept, and
/// the survey marks it as broken.
Workspace import_step(const std::filesystem::path& file, std::vector<std::string>& warnings);

/// Fills in the volume of `solid` and the shape of its faces, which are in the order of
/// `subshapes_of`. OpenCASCADE makes facets much faster than Gmsh, and seldom fails. A face that
/// gets none is removed.
void survey_shape(const TopoDS_Shape& shape, double unit, SurveySolid& solid);

}  // namespace stray
