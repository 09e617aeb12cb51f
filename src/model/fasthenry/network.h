#pragma once

#include "model/fasthenry/deck.h"

// FastHenry joins by name, and solids join by touch. This is where the two are compared.
namespace stray::fasthenry {

/// Nodes with metal that `.equiv` joins, and whose metal meets there anyway.
using Site = std::vector<int>;

struct Network {
  std::vector<std::vector<int>> parts_at;  ///< by node
  std::vector<int> net_of;                 ///< by node: one number for all that `.equiv` joins
  std::map<int, std::vector<Site>> sites;  ///< by net; only an ideal short joins its sites
};

/// Moves the ends of segments to one node where `.equiv` joins two in the same place.
Network join_nodes(Deck& deck, const Messages& messages);

/// Refuses solids that would short two conductors or a port, and warns of other new paths.
void check_contacts(const Deck& deck, const Network& network, const Messages& messages);

}  // namespace stray::fasthenry
