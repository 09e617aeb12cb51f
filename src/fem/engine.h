#pragma once

#include "driver/discretisation.h"

namespace stray::fem {

/// Tetrahedra that fill the metal and the air. They take any problem but a board.
Engine engine();

}  // namespace stray::fem
