#pragma once

#include "problem/planes/cell_tree.h"

namespace stray::planes {

/// Refines a plane's cells as one of FastHenry's `contact` forms does. `place` is the feature's.
void make_contact(const Plane& plane, const PlaneFeature& contact, const std::string& place,
                  CellTree& tree);

}  // namespace stray::planes
