#pragma once

#include "driver/discretisation.h"

namespace stray::surface {

/// Currents and charges on the faces of any solids, with no mesh in the air.
Engine engine();

}  // namespace stray::surface
