#include "fem/mesh/elimination_order.h"

#include <algorithm>
#include <bit>
#include <tuple>

#include "linalg/ordering/ordering.h"

namespace stray {
namespace {

Graph graph_of_tets(const Topology& topology) {
  std::vector<Link> links;
  for (const auto& [one, other] : topology.sides) {
    if (other.tet < 0) continue;
    // Bodies are mostly metal, which has more unknowns on each face than the air has.
    const bool in_body = topology.region(one.tet) >= 0 && topology.region(other.tet) >= 0;
    links.push_back({one.tet, other.tet, in_body ? 3 : 2});
  }
  return Graph::of(topology.tet_count(), links);
}

}  // namespace

std::vector<int> elimination_order(const Topology& topology) {
  const std::vector<Path> paths = nested_dissection(graph_of_tets(topology));
  constexpr Path all = ~Path{0};
  std::vector<Path> first(topology.entity_count(), all), last(topology.entity_count(), 0);
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    for (const int entity : topology.entities_of_tet(tet)) {
      first[entity] = std::min(first[entity], paths[tet]);
      last[entity] = std::max(last[entity], paths[tet]);
    }
  }
  // Sort by the last path of the smallest subdomain that contains the entity, then by its size.
  std::vector<std::tuple<Path, Path, Path, int>> keys;
  for (int entity = 0; entity < topology.entity_count(); ++entity) {
    const Path apart = first[entity] ^ last[entity];
    const Path inside = apart == 0 ? 0 : all >> std::countl_zero(apart);
    keys.emplace_back(first[entity] | inside, inside, first[entity], -entity);
  }
  std::ranges::sort(keys);
  std::vector<int> order;
  order.reserve(keys.size());
  for (const auto& key : keys) order.push_back(-std::get<int>(key));
  return order;
}

}  // namespace stray
