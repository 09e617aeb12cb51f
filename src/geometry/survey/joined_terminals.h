#pragma once

#include "geometry/survey/survey.h"
#include "problem/disjoint_sets.h"

namespace stray {

/// The survey's solids, joined where metal touches metal.
DisjointSets joined_metal(const Problem& problem, const Survey& survey,
                          const std::vector<Contact>& contacts);

/// The metal solids that a terminal lies on.
std::vector<int> solids_under(const Problem& problem, const Terminal& terminal,
                              const Survey& survey);

/// Divides each terminal that joins separate conductors into one for each. All but its first are
/// `is_inside`, and a connection joins them.
void split_joining_terminals(const Survey& survey, const std::vector<Contact>& contacts,
                             Problem& problem);

}  // namespace stray
