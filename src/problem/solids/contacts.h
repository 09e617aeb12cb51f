#pragma once

#include "problem/solids/fuse.h"
#include "problem/solids/parts.h"

// A network joins by name, and solids join by touch. This is where the two are compared.
namespace stray::solids {

struct Nets {
  std::vector<std::vector<int>> parts_at;  ///< by node
  std::vector<int> net_of;                 ///< by node: one number for all that joints short
  std::map<int, std::vector<Site>> sites;  ///< by net; only an ideal short joins its sites
};

/// Moves the ends of segments to one node where a joint has two in the same place.
Nets join_nodes(Parts& all);

/// Refuses solids that would short two conductors or a port, and warns of other new paths.
void check_contacts(Parts& all, const Nets& nets);

}  // namespace stray::solids
