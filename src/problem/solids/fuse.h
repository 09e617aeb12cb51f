#pragma once

#include "problem/problem.h"

// From a network, which joins by name, to solids, which join where they touch.
namespace stray::solids {

enum class Purpose { solving, showing };

/// The model with bodies in place of its network, and faces in place of its terminals' nodes. A
/// joint across a gap becomes a connection between terminals that are `is_inside`. What solids
/// would get wrong is refused for solving, and is a warning for showing.
Problem fused(Problem problem, Purpose purpose = Purpose::solving);

}  // namespace stray::solids
