#pragma once

#include "problem/solids/contacts.h"

namespace stray::solids {

/// The part of the metal's surface that stands for a site.
struct Contact {
  Site site;
  Point place;
  std::optional<double> radius;  ///< none: the whole face
};

/// With all the nodes along a whole edge of a plane as one site.
std::vector<Site> with_edges_joined(std::vector<Site> sites, const Parts& all);

/// One for each site of a net, but one for all nodes along a whole edge of a plane.
std::vector<Contact> contacts_of(int net, const Parts& all, const Nets& nets);

}  // namespace stray::solids
