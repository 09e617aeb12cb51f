#include "surface/shell/interior.h"

#include <utility>

#include "linalg/kernels/triplets.h"

namespace stray::surface {

std::vector<int> entities_by_tets(const Topology& topology) {
  std::vector<int> order;
  EntitySet is_listed(topology.entity_count(), false);
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    for (const int entity : topology.entities_of_tet(tet)) {
      if (!std::exchange(is_listed[entity], true)) order.push_back(entity);
    }
  }
  return order;
}

Cholesky factor_where(Sparse matrix, const Space& space, const std::function<bool(int)>& holds) {
  const Indices kept =
      space.select([&](const Space::Unknown& unknown) { return holds(unknown.entity); });
  Triplets ones;
  for (int k = 0; k < kept.size(); ++k) ones.emplace_back(k, kept[k], 1);
  const Sparse selection = sparse_of(ones, std::ssize(kept), matrix.cols());
  Indices order = kept.empty()
                      ? kept
                      : minimum_degree_order(selection * matrix * Sparse(selection.transpose()));
  for (int& unknown : order) unknown = kept[unknown];
  return {std::move(matrix), std::move(order)};
}

/// The shape functions are λᵢ for a vertex and λᵢλⱼ for an edge. So an edge's coefficient is four
/// times the value at its middle, less twice those at its ends.
Interior::Interior(const Shell& shell, const EntitySet& entities)
    : shell_(shell),
      space_(shell.topology, entities_by_tets(shell.topology), scalar_shapes(order), order,
             [&](const Space::Unknown& unknown) { return entities[unknown.entity]; }),
      of_entity_(shell.topology.entity_count(), -1) {
  for (int k = 0; k < space_.size(); ++k) of_entity_[space_.unknown(k).entity] = k;
  Triplets shares, hierarchy;
  Vector areas = Vector::Zero(space_.size());
  for (int t = 0; t < shell.metal_size(); ++t) {
    for (int k = 0; k < 6; ++k) {
      if (const int unknown = at_node(t, k); unknown >= 0)
        shares.emplace_back(unknown, t, shell.areas[t]), areas[unknown] += shell.areas[t];
    }
  }
  for (int k = 0; k < space_.size(); ++k) {
    if (areas[k] == 0) continue;
    const int edge = space_.unknown(k).entity - shell.topology.edge_entity(0);
    hierarchy.emplace_back(k, k, edge < 0 ? 1 : 4);
    if (edge < 0) continue;
    for (const int end : shell.topology.edges[edge]) hierarchy.emplace_back(k, of_entity_[end], -2);
  }
  for (auto& share : shares) share = {share.row(), share.col(), share.value() / areas[share.row()]};
  from_nodes_ = sparse_of(hierarchy, space_.size(), space_.size());
  from_metal_ = Sparse(from_nodes_ * sparse_of(shares, space_.size(), shell.metal_size()));
}

Block Interior::interpolated(const SingleLayer& single_layer, const Block& sources,
                             const Block& means) const {
  // Each node is read on the smallest triangle that has it.
  std::vector<int> owners(space_.size(), -1), nodes(shell_.metal_size(), 0);
  for (int t = 0; t < shell_.metal_size(); ++t) {
    for (int k = 0; k < 6; ++k) {
      int& owner = owners[at_node(t, k)];
      if (owner < 0 || shell_.panels[t].radius() < shell_.panels[owner / 6].radius())
        owner = 6 * t + k;
    }
  }
  for (const int owner : owners) {
    if (owner >= 0) nodes[owner / 6] |= 1 << owner % 6;
  }
  const Block offsets = single_layer.at_nodes(sources, nodes);
  Block values = zeros(space_.size(), sources.cols());
  for (int k = 0; k < space_.size(); ++k) {
    if (owners[k] >= 0) values.row(k) = means.row(owners[k] / 6) + offsets.row(owners[k]);
  }
  return multiply(from_nodes_, values);
}

int Interior::at_node(int triangle, int node) const {
  return of_entity_[node < 3 ? shell_.triangles[triangle][node]
                             : shell_.topology.edge_entity(shell_.edges[triangle][node - 3])];
}

Sparse Interior::means_off_metal() const {
  Triplets entries;
  for (int t = shell_.metal_size(); t < shell_.size(); ++t) {
    for (int k = 0; k < 3; ++k) {
      entries.emplace_back(t, at_node(t, k), 1.0 / 3);
      entries.emplace_back(t, at_node(t, 3 + k), 1.0 / 12);
    }
  }
  return sparse_of(entries, shell_.size(), space_.size());
}

Sparse Interior::moments_off_metal() const {
  Triplets entries;
  for (int t = shell_.metal_size(); t < shell_.size(); ++t) {
    for (const int corner : {1, 2}) {
      const int row = 2 * t + corner - 1;
      for (int k = 0; k < 3; ++k) {
        entries.emplace_back(row, at_node(t, k), k == corner ? 1.0 / 18 : -1.0 / 36);
        entries.emplace_back(row, at_node(t, 3 + k), k == corner ? -1.0 / 90 : 1.0 / 180);
      }
    }
  }
  return sparse_of(entries, 2 * shell_.size(), space_.size());
}

}  // namespace stray::surface
