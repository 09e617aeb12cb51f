#pragma once

#include "driver/discretisation.h"

namespace stray::surface {

/// Currents and charges on the faces of any solids, with no mesh in the air.
Engine engine();

/// What a rank other than 0 does when that calls on it, for a matrix of triangles or of filaments.
void serve_once();

}  // namespace stray::surface
