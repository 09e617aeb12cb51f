#pragma once

#include "solvers/integral/layup/layup.h"

namespace stray::integral {

/// The layup has the board's metal layers already.
void add_board_dielectrics(const Model& model, Layup& layup);

}  // namespace stray::integral
