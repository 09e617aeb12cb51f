#pragma once

#include "peec/structure/layered_structure.h"

namespace stray::peec {

/// The layered structure has the board's metal layers already.
void add_board_dielectrics(const Problem& problem, LayeredStructure& structure);

}  // namespace stray::peec
