#pragma once

#include "driver/discretisation.h"

// The partial element equivalent circuit method puts its unknowns on the metal alone.
namespace stray::peec {

/// Bars along the middle lines of slender bodies, or FastHenry's segments and planes.
Engine bar_engine();

/// Triangles on the layers of a board or of thin, level bodies, with their vias and bars.
Engine layer_engine();

}  // namespace stray::peec
