#include "surface/shell/interior.h"

#include "fem/mesh/elimination_order.h"
#include "linalg/kernels/triplets.h"

namespace stray::surface {

/// The shape functions are λᵢ for a vertex and λᵢλⱼ for an edge. So an edge's coefficient is four
/// times the value at its middle, less twice those at its ends.
Interior::Interior(const Shell& shell)
    : shell_(shell),
      entity_order_(elimination_order(shell.topology)),
      space_(shell.topology, entity_order_, scalar_shapes(order), order,
             [](const Space::Unknown&) { return true; }),
      of_entity_(shell.topology.entity_count(), -1) {
  for (int k = 0; k < space_.size(); ++k) of_entity_[space_.unknown(k).entity] = k;
  Triplets shares, hierarchy;
  Vector areas = Vector::Zero(space_.size());
  for (int t = 0; t < shell.metal_size(); ++t) {
    for (int k = 0; k < 3; ++k) {
      for (const int unknown : {of_entity_[shell.triangles[t][k]], at_edge(shell.edges[t][k])})
        shares.emplace_back(unknown, t, shell.areas[t]), areas[unknown] += shell.areas[t];
    }
  }
  for (int k = 0; k < space_.size(); ++k) {
    if (areas[k] == 0) continue;
    const int edge = space_.unknown(k).entity - shell.topology.edge_entity(0);
    hierarchy.emplace_back(k, k, edge < 0 ? 1 : 4);
    if (edge < 0) continue;
    for (const int end : shell.topology.edges[edge])
      hierarchy.emplace_back(k, of_entity_[end], -2);
  }
  for (auto& share : shares) share = {share.row(), share.col(), share.value() / areas[share.row()]};
  from_nodes_ = sparse_of(hierarchy, space_.size(), space_.size());
  from_metal_ = Sparse(from_nodes_ * sparse_of(shares, space_.size(), shell.metal_size()));
}

Block Interior::interpolated(const SingleLayer& single_layer, const Block& sources,
                             const Block& means) const {
  // Each node is read on the smallest triangle that has it.
  const auto unknown = [&](int t, int k) {
    return k < 3 ? of_entity_[shell_.triangles[t][k]] : at_edge(shell_.edges[t][k - 3]);
  };
  std::vector<int> owners(space_.size(), -1), nodes(shell_.metal_size(), 0);
  for (int t = 0; t < shell_.metal_size(); ++t) {
    for (int k = 0; k < 6; ++k) {
      int& owner = owners[unknown(t, k)];
      if (owner < 0 || shell_.panels[t].radius() < shell_.panels[owner / 6].radius()) owner = 6 * t + k;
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

Indices Interior::unknowns_where(const std::function<bool(int)>& holds) const {
  return space_.select([&](const Space::Unknown& unknown) { return holds(unknown.entity); });
}

Sparse Interior::means_off_metal() const {
  Triplets entries;
  for (int t = shell_.metal_size(); t < shell_.size(); ++t) {
    for (int k = 0; k < 3; ++k) {
      entries.emplace_back(t, of_entity_[shell_.triangles[t][k]], 1.0 / 3);
      entries.emplace_back(t, at_edge(shell_.edges[t][k]), 1.0 / 12);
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
        entries.emplace_back(row, of_entity_[shell_.triangles[t][k]],
                             k == corner ? 1.0 / 18 : -1.0 / 36);
        entries.emplace_back(row, at_edge(shell_.edges[t][k]), k == corner ? -1.0 / 90 : 1.0 / 180);
      }
    }
  }
  return sparse_of(entries, 2 * shell_.size(), space_.size());
}

}  // namespace stray::surface
