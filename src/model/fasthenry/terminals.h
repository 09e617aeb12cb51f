#pragma once

#include "model/fasthenry/network.h"

namespace stray::fasthenry {

/// The part of the metal's surface that stands for a site.
struct Contact {
  Site site;
  Point place;
  std::optional<double> radius;  ///< none: the whole face
};

/// One for each site of a net, but one for all nodes along a whole edge of a plane.
std::vector<Contact> contacts_of(int net, const Deck& deck, const Network& network,
                                 const Messages& messages);

}  // namespace stray::fasthenry
