#pragma once

#include "problem/problem.h"

// From a network, which joins by name, to solids, which join where they touch.
namespace stray::solids {

/// Nodes that joints short, and whose metal meets there anyway.
using Site = std::vector<int>;

enum class Purpose { solving, showing };

/// The model with bodies in place of its network, and faces in place of its terminals' nodes. A
/// joint across a gap becomes further terminals and a connection. What solids would get wrong is
/// refused, or only warned of when they are for showing.
Problem fused(Problem problem, Purpose purpose = Purpose::solving);

/// The sites of each net that has several. None, if they are more than `most_sites` in all.
std::vector<std::vector<Site>> parted_nets(const Problem& problem, size_t most_sites);

}  // namespace stray::solids
