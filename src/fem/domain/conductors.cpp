#include "fem/domain/conductors.h"

#include "driver/conductors.h"
#include "fem/domain/materials.h"

namespace stray {

Subdomain::Subdomain(const Topology& topology, const std::function<bool(int)>& contains)
    : entities(topology.entity_count(), false), pieces(topology.vertex_count()) {
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    if (!contains(topology.region(tet))) continue;
    tets.push_back(tet);
    const auto own = topology.entities_of_tet(tet);
    for (const int entity : own) entities[entity] = true;
    for (int i = 1; i < 4; ++i) pieces.join(own[i], own[0]);
  }
  const auto is_inside = [&](int tet) { return tet >= 0 && entities[topology.tet_entity(tet)]; };
  for (const auto& [first, second] : topology.sides) {
    if (is_inside(first.tet) != is_inside(second.tet))
      surface.push_back(is_inside(first.tet) ? first : second);
  }
}

MetalPieces::MetalPieces(const Problem& problem, const Topology& topology)
    : Subdomain(topology, [&](int region) { return material_of(problem, region).is_metal(); }),
      of_vertex(topology.vertex_count(), -1) {
  std::vector<MetalItem> corners;
  for (const int tet : tets) {
    for (const int vertex : topology.mesh.tetrahedra[tet].vertices)
      corners.push_back(
          {pieces.find(vertex), topology.region(tet), topology.mesh.vertices[vertex]});
  }
  const ConductorList conductors(body_names(problem), corners, 1e-6 * topology.mesh.model_radius);
  names = conductors.names;
  for (int vertex = 0; vertex < topology.vertex_count(); ++vertex) {
    const auto conductor = conductors.of_piece.find(pieces.find(vertex));
    if (conductor != conductors.of_piece.end()) of_vertex[vertex] = conductor->second;
  }
  for (size_t t = 0; t < problem.terminals.size(); ++t) {
    std::vector<int> touched;
    for (const Triangle& face : topology.mesh.terminals[t]) touched.push_back(pieces.find(face[0]));
    of_terminal.push_back(conductors.under(problem.terminals[t], touched));
  }
}

}  // namespace stray
