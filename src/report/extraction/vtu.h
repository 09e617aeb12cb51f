#pragma once

#include <string>
#include <vector>

#include "driver/solution.h"

// VTK's XML format for unstructured grids, with the arrays appended as raw bytes.
namespace stray::report {

/// J, B and E on the tetrahedra and the potential on the vertices, for one excitation.
std::string volume_vtu(const Fields& fields, size_t excitation);

/// The metal's surface, with the current density for each of the named excitations.
std::string surface_vtu(const Fields& fields, const std::vector<std::string>& names);

}  // namespace stray::report
