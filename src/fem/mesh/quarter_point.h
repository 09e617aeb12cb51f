#pragma once

#include "fem/mesh/sharp_edges.h"

namespace stray {

/// How far a middle node moves toward a sharp edge, as a share of its edge's length. A crack's √r
/// would need 0.25. Fitted by tests/validation/fem_constants.cpp: a larger value gains little.
inline constexpr double edge_pull = 0.13;

/// Quarter-point elements (Barsoum, doi:10.1002/nme.1620100103): the same mesh, with the middle
/// node of each edge that leaves a sharp edge drawn toward it. The elements' polynomials then
/// follow the field's singularity there, without any further unknown.
Mesh drawn_to_sharp_edges(const Topology& topology, const SharpEdges& sharp,
                          double pull = edge_pull);

/// Whether the middle node of one of an element's edges lies well off centre.
bool is_drawn(const Topology& topology, int tet);

}  // namespace stray
