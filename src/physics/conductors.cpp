#include "physics/conductors.h"

#include <fmt/format.h>
#include <stray/error.h>

#include <algorithm>
#include <map>

#include "model/disjoint_sets.h"
#include "physics/materials.h"

namespace stray {
namespace {

/// Orders pieces by what refinement and renumbering leave alone: body, then position.
struct Rank {
  int body = std::numeric_limits<int>::max();
  Point lowest_corner{1e300, 1e300, 1e300};

  bool operator<(const Rank& other) const {
    if (body != other.body) return body < other.body;
    return lowest_corner < other.lowest_corner;
  }
};

std::vector<std::string> name_pieces(const Model& model, const std::vector<int>& first_bodies) {
  std::vector<std::string> names;
  for (const int body : first_bodies) {
    const std::string& stem = model.bodies[body].name;
    std::string name = stem;
    for (int copy = 2; std::ranges::count(names, name) > 0 ||
                       (name != stem && std::ranges::count(model.bodies, name, &Body::name) > 0);
         ++copy) {
      name = fmt::format("{}_{}", stem, copy);
    }
    names.push_back(name);
  }
  return names;
}

}  // namespace

MetalPieces::MetalPieces(const Model& model, const Topology& topology)
    : of_vertex(topology.vertex_count(), -1), entities(topology.entity_count(), false) {
  const auto is_metal = [&](int tet) {
    return tet >= 0 && material_of(model, topology.region(tet)).is_metal();
  };
  DisjointSets pieces(topology.vertex_count());
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    if (!is_metal(tet)) continue;
    const auto own = topology.entities_of_tet(tet);
    for (const int entity : own) entities[entity] = true;
    for (int i = 1; i < 4; ++i) pieces.join(own[i], own[0]);
  }
  for (const auto& [first, second] : topology.sides) {
    if (is_metal(first.tet) != is_metal(second.tet))
      surface.push_back(is_metal(first.tet) ? first : second);
  }

  std::map<int, Rank> ranks;
  const double grid = 1e-6 * topology.mesh.model_radius;
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    if (!is_metal(tet)) continue;
    for (const int vertex : topology.mesh.tetrahedra[tet].vertices) {
      Point corner = topology.mesh.vertices[vertex];
      for (double& x : corner) x = std::round(x / grid);
      Rank& rank = ranks[pieces.find(vertex)];
      rank = std::min(rank, Rank{topology.region(tet), corner});
    }
  }
  std::vector<std::pair<int, Rank>> ordered(ranks.begin(), ranks.end());
  std::ranges::sort(ordered, [](const auto& a, const auto& b) { return a.second < b.second; });
  std::vector<int> first_bodies, of_root(topology.vertex_count(), -1);
  for (const auto& [root, rank] : ordered) {
    of_root[root] = static_cast<int>(first_bodies.size());
    first_bodies.push_back(rank.body);
  }
  names = name_pieces(model, first_bodies);
  for (int vertex = 0; vertex < topology.vertex_count(); ++vertex) {
    of_vertex[vertex] = of_root[pieces.find(vertex)];
  }

  for (size_t t = 0; t < model.terminals.size(); ++t) {
    const std::vector<Triangle>& faces = topology.mesh.terminals[t];
    of_terminal.push_back(of_vertex[faces.front()[0]]);
    for (const Triangle& face : faces) {
      if (of_vertex[face[0]] == of_terminal.back()) continue;
      throw InputError(fmt::format(
          "{}: terminal \"{}\": its faces lie on separate conductors, \"{}\" and \"{}\".\n"
          "Give each conductor a terminal of its own, and join them under `connect`.",
          model.terminals[t].place, model.terminals[t].name, names[of_terminal.back()],
          names[of_vertex[face[0]]]));
    }
  }
}

}  // namespace stray
