#pragma once

#include "peec/elements/sections/section.h"

// Sheets of current on the outline of a rectangle, in two dimensions.
namespace stray::peec {

/// H/m between panels along the axes, whose coordinates rise from `from` to `to`.
Matrix panel_inductances(const std::vector<Facet>& panels, double return_distance);

/// For a current in each panel, the currents in the ribbons whose field is nearest to it in energy,
/// with the same sum and first moments. `ribbons` holds their shares of the panels.
Matrix nearest_ribbons(const std::vector<Facet>& panels, const Matrix& inductances,
                       const Matrix& ribbons);

}  // namespace stray::peec
