#include "fem/domain/meshed_problem.h"

#include <algorithm>
#include <utility>

#include "fem/domain/materials.h"
#include "fem/mesh/elimination_order.h"
#include "fem/mesh/spanning_tree.h"
#include "fem/spaces/sampler.h"

namespace stray {
namespace {

using Unknown = Space::Unknown;

EntitySet boundary_entities(const Topology& topology) {
  EntitySet on_boundary(topology.entity_count(), false);
  for (int face = 0; face < topology.face_count(); ++face) {
    if (!topology.on_boundary(face)) continue;
    for (const int entity : topology.entities_of_face(face)) on_boundary[entity] = true;
  }
  return on_boundary;
}

EntitySet fixed_entities(const MeshedProblem& d) {
  return d.boundary == OuterBoundary::electric ? boundary_entities(d.topology)
                                               : EntitySet(d.topology.entity_count(), false);
}

std::vector<int> find_vanishing(const Topology& topology, const SkinModel& skin) {
  std::vector<int> vanishes_at(topology.entity_count(), 0);
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    const int group = skin.group_of(topology.region(tet));
    for (const int entity : topology.entities_of_tet(tet)) {
      vanishes_at[entity] =
          std::max(vanishes_at[entity], group < 0 ? MeshedProblem::never_sibc : group + 1);
    }
  }
  return vanishes_at;
}

std::vector<int> pin_conductors(const Topology& topology, const MetalPieces& metal) {
  std::vector<int> pins(metal.count());
  for (const Side& side : metal.surface) {
    const int vertex = topology.faces[topology.tet_faces[side.tet][side.face]][0];
    pins[metal.of_vertex[vertex]] = vertex;
  }
  return pins;
}

bool is_pinned(const MeshedProblem& d, int entity) {
  return entity < d.topology.vertex_count() && d.metal.of_vertex[entity] >= 0 &&
         d.pinned_vertices[d.metal.of_vertex[entity]] == entity;
}

Space make_scalars(const MeshedProblem& d) {
  const int order = d.problem.mesh.order;
  const EntitySet fixed = fixed_entities(d);
  return {d.topology, d.entity_order, scalar_shapes(order + 1), order + 1, [&](const Unknown& u) {
            return !fixed[u.entity] && (u.shape.degree <= order || d.metal.entities[u.entity]);
          }};
}

/// The tree–cotree gauge. One tree serves all frequencies: it spans the boundary and the metal's
/// surface first, and enters last the bodies that are first replaced by a surface impedance.
std::vector<char> gauge_tree(const MeshedProblem& d, const EntitySet& fixed) {
  std::vector<int> ranks(d.topology.edge_count());
  for (int edge = 0; edge < d.topology.edge_count(); ++edge) {
    const int entity = d.topology.edge_entity(edge);
    if (fixed[entity] || d.metal.entities[entity]) {
      ranks[edge] = -d.vanishes_at[entity];
    }
  }
  return spanning_tree(d.topology, ranks);
}

/// The entities of the conducting cores, except one vertex of each piece.
EntitySet core_gradient_entities(const MeshedProblem& d) {
  Subdomain cores(d.topology, [&](int region) {
    return has_core_currents(d.problem, material_of(d.problem, region));
  });
  for (const int root : cores.pieces.roots()) cores.entities[root] = false;
  return cores.entities;
}

bool is_core_gradient(const Unknown& u) {
  return u.shape.kind == ShapeFunction::Kind::core_gradient;
}

Space make_vectors(const MeshedProblem& d) {
  const int order = d.problem.mesh.order;
  const EntitySet fixed = fixed_entities(d), in_core = core_gradient_entities(d);
  const std::vector<char> in_tree = gauge_tree(d, fixed);
  const int core_degree = std::ranges::count(in_core, true) > 0 ? order + 1 : 0;
  return {d.topology, d.entity_order, vector_shapes(order, order + 1, core_degree), order + 1,
          [&](const Unknown& u) -> bool {
            if (is_core_gradient(u)) return in_core[u.entity];
            if (u.shape.kind == ShapeFunction::Kind::gradient) {
              return d.metal.entities[u.entity] && !is_pinned(d, u.entity);
            }
            if (fixed[u.entity]) return false;
            return u.shape.degree > 1 || !in_tree[u.entity - d.topology.edge_entity(0)];
          }};
}

}  // namespace

MeshedProblem::MeshedProblem(const Problem& source, const SkinModel& skin_model, Mesh mesh,
                             OuterBoundary kind)
    : problem(source),
      skin(skin_model),
      boundary(kind),
      topology(std::move(mesh)),
      entity_order(elimination_order(topology)),
      metal(problem, topology),
      vanishes_at(find_vanishing(topology, skin)),
      pinned_vertices(pin_conductors(topology, metal)),
      scalars(make_scalars(*this)),
      vectors(make_vectors(*this)) {
  using enum ShapeFunction::Kind;
  if (vectors.shapes().back().kind != core_gradient) return;
  core_vectors = vectors.without(gradient);
  vectors = vectors.without(core_gradient);
}

Indices MeshedProblem::free_scalars() const {
  int grounded = -1;
  if (boundary == OuterBoundary::magnetic) {
    const EntitySet on_boundary = boundary_entities(topology);
    grounded = static_cast<int>(std::ranges::find(on_boundary, true) - on_boundary.begin());
  }
  return scalars.select([&](const Unknown& u) { return u.entity != grounded; });
}

Indices MeshedProblem::free_scalars_off_metal() const {
  Indices free = free_scalars();
  std::erase_if(free, [&](int i) { return metal.entities[scalars.unknown(i).entity]; });
  return free;
}

Indices MeshedProblem::conducting_scalars() const {
  return scalars.select(
      [&](const Unknown& u) { return metal.entities[u.entity] && !is_pinned(*this, u.entity); });
}

Indices MeshedProblem::vectors_with_sibc(int sibc_groups) const {
  // A surface impedance separates a cavity's wall from the outside, so each needs its own pin.
  DisjointSets pieces(topology.vertex_count());
  for (int edge = 0; edge < topology.edge_count(); ++edge) {
    const int entity = topology.edge_entity(edge);
    if (metal.entities[entity] && vanishes_at[entity] > sibc_groups) {
      pieces.join(topology.edges[edge][0], topology.edges[edge][1]);
    }
  }
  std::vector<char> has_pin(topology.vertex_count(), false);
  for (const int vertex : pinned_vertices) has_pin[pieces.find(vertex)] = true;
  return vectors.select([&](const Unknown& u) {
    if (vanishes_at[u.entity] <= sibc_groups) return false;
    return u.entity >= topology.vertex_count() || is_core_gradient(u) ||
           std::exchange(has_pin[pieces.find(u.entity)], true);
  });
}

Indices MeshedProblem::vectors_off_metal() const {
  return vectors.select(
      [&](const Unknown& u) { return !metal.entities[u.entity] && !is_core_gradient(u); });
}

Indices MeshedProblem::vectors_on_metal_surface() const {
  Indices kept = vectors_with_sibc(skin.group_count());
  std::erase_if(kept, [&](int i) {
    return !metal.entities[vectors.unknown(i).entity] || is_core_gradient(vectors.unknown(i));
  });
  return kept;
}

Indices MeshedProblem::vectors_at(double frequency) const {
  if (problem.conductors == Conductors::lossy)
    return vectors_with_sibc(skin.sibc_groups(frequency));
  return vectors.select(
      [&](const Unknown& u) { return !metal.entities[u.entity] || is_core_gradient(u); });
}

std::vector<double> MeshedProblem::volume_shares(double frequency) const {
  return problem.conductors == Conductors::lossy ? skin.volume_shares(frequency)
                                                 : std::vector<double>(skin.group_count(), 0.0);
}

Block MeshedProblem::conductor_indicators() const {
  Block indicators(scalars.size(), metal.count());
  for (int c = 0; c < metal.count(); ++c) {
    indicators.col(c) = vertex_indicator(scalars, [&](int v) { return metal.of_vertex[v] == c; });
  }
  return indicators;
}

Block MeshedProblem::branch_vectors(const std::vector<Branch>& branches) const {
  Block ports = Block::Zero(scalars.size(), branches.size());
  for (int terminal = 0; terminal < topology.terminal_faces.size(); ++terminal) {
    const Vector mean = mean_over_faces(scalars, topology.terminal_faces[terminal]);
    for (int b = 0; b < branches.size(); ++b) {
      if (branches[b].from == terminal) ports.col(b) += mean;
      if (branches[b].to == terminal) ports.col(b) -= mean;
    }
  }
  return ports;
}

Block MeshedProblem::on_metal(Block field) const {
  for (int i = 0; i < scalars.size(); ++i) {
    if (!metal.entities[scalars.unknown(i).entity]) field.row(i).setZero();
  }
  return field;
}

long MeshedProblem::unknowns() const {
  const bool lossy = problem.conductors == Conductors::lossy;
  return std::max<long>(scalars.size(), lossy ? vectors.size() : std::ssize(vectors_at(0)));
}

}  // namespace stray
