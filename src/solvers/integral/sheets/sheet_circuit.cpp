#include "solvers/integral/sheets/circuit_builder.h"

namespace stray::integral {
namespace {

/// A link's resistance over that of a square of its layer. Chosen: too small to show in a result,
/// and large enough to keep the nodes' matrix well conditioned.
constexpr double link_squares = 1e-4;

/// The first group of areas that has metal is the terminal, and links join the others to it.
Feed add_links(const Layup& layup, const LayerMesh& mesh, int terminal, CircuitBuilder& builder) {
  const Contact& contact = layup.terminals[terminal];
  if (contact.groups.empty()) return mesh.shares(contact);
  std::map<int, Contact> groups;
  for (size_t k = 0; k < contact.areas.size(); ++k)
    groups[contact.groups[k]].areas.push_back(contact.areas[k]);
  Feed first;
  for (const auto& [number, group] : groups) {
    Feed feed = mesh.shares(group);
    if (first.empty()) std::swap(first, feed);
    if (feed.empty()) continue;
    const int layer = group.areas[0].layer;
    const MetalLayer& metal = layup.layers[layer];
    const auto cell = std::ranges::find_if(mesh.cells, [&](const LayerMesh::Cell& one) {
      return std::ranges::count(one.edges, feed[0].first) > 0;
    });
    const int link = builder.add_unknown({cell->part, layer},
                                         link_squares / (metal.conductivity * metal.thickness), 0);
    builder.draw(link, first, 1), builder.draw(link, feed, -1);
    builder.circuit.links.push_back({terminal, link, std::move(feed)});
  }
  return first;
}

}  // namespace

SheetCircuit::SheetCircuit(const Layup& layup, const LayerMesh& mesh, const LayupBars& bars,
                           double law_tolerance)
    : first_strap(layup.first_strap) {
  CircuitBuilder builder(mesh, *this, law_tolerance);
  add_sheets_and_walls(layup, mesh, builder);
  const std::vector<std::array<Feed, 2>> barrel_ends = add_barrels(layup, mesh, builder);
  close_sheets(layup, mesh, builder);
  for (int k = 0; k < layup.terminals.size(); ++k)
    terminals.push_back(add_links(layup, mesh, k, builder));
  const std::vector<Feed> frame_nodes = add_bar_patterns(layup, mesh, bars, builder);
  builder.finish();
  for (size_t k = 0; const Contact& contact : layup.terminals) {
    if (contact.node >= 0) terminals[k] = frame_nodes[contact.node];
    if (const auto& end = contact.barrel_end) terminals[k] = barrel_ends[end->barrel][end->is_top];
    ++k;
  }
}

}  // namespace stray::integral
