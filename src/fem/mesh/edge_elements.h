#pragma once

#include "fem/mesh/sharp_edges.h"

namespace stray {

/// The same mesh, with the middle of each edge that leaves a sharp edge drawn toward that. The
/// elements' polynomials then follow the field's singularity there, as those of quarter-point
/// elements do at a crack (Barsoum, doi:10.1002/nme.1620100103), and it takes no further unknown.
Mesh drawn_to_sharp_edges(const Topology& topology, const SharpEdges& sharp);

/// For each element, whether the middle of one of its edges lies well off centre.
std::vector<char> drawn_elements(const Topology& topology);

}  // namespace stray
