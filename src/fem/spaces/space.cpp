#include "fem/spaces/space.h"

#include <algorithm>
#include <numeric>

namespace stray {

Space::Space(const Topology& topology, const std::vector<int>& entity_order, Shapes shapes,
             int rule, const Filter& keep)
    : topology_(&topology), shapes_(std::move(shapes)), rule_(rule) {
  std::array<Shapes, local_cell + 1> of_local_entity;
  std::vector<int> slot;
  for (const ShapeFunction& shape : shapes_) {
    slot.push_back(static_cast<int>(of_local_entity[shape.entity].size()));
    of_local_entity[shape.entity].push_back(shape);
  }
  const auto shapes_of = [&](int entity) -> const Shapes& {
    if (entity < topology.edge_entity(0)) return of_local_entity[0];
    if (entity < topology.face_entity(0)) return of_local_entity[first_local_edge];
    return of_local_entity[entity < topology.tet_entity(0) ? first_local_face : local_cell];
  };

  std::vector<int> first_slot(topology.entity_count()), numbers;
  for (const int entity : entity_order) {
    first_slot[entity] = static_cast<int>(numbers.size());
    for (const ShapeFunction& shape : shapes_of(entity)) {
      const bool kept = keep({entity, shape});
      numbers.push_back(kept ? size() : -1);
      if (kept) unknowns_.push_back({entity, shape});
    }
  }
  table_.reserve(topology.tet_count() * shapes_.size());
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    const auto entities = topology.entities_of_tet(tet);
    for (size_t i = 0; i < shapes_.size(); ++i) {
      table_.push_back(numbers[first_slot[entities[shapes_[i].entity]] + slot[i]]);
    }
  }
}

void Space::scatter(int tet, const Block& rows, Block& sum) const {
  for (int i = 0; const int unknown : unknowns_of(tet)) {
    if (unknown >= 0) sum.row(unknown) += rows.row(i);
    ++i;
  }
}

Indices Space::select(const Filter& keep) const {
  Indices selected;
  for (int i = 0; i < size(); ++i) {
    if (keep(unknowns_[i])) selected.push_back(i);
  }
  return selected;
}

Space Space::without(ShapeFunction::Kind kind) const {
  Space rest = *this;
  std::erase_if(rest.shapes_, [&](const ShapeFunction& shape) { return shape.kind == kind; });
  rest.table_.clear();
  for (size_t i = 0; i < table_.size(); ++i) {
    if (shapes_[i % shapes_.size()].kind != kind) rest.table_.push_back(table_[i]);
  }
  return rest;
}

Sparse gradient_embedding(const Space& vectors, const Space& scalars) {
  std::vector<int> first_scalar(scalars.topology().entity_count(), -1);
  for (int i = scalars.size() - 1; i >= 0; --i) first_scalar[scalars.unknown(i).entity] = i;
  Sparse embedding(vectors.size(), scalars.size());
  for (int i = 0; i < vectors.size(); ++i) {
    embedding.startVec(i);
    const auto& [entity, shape] = vectors.unknown(i);
    if (shape.kind == ShapeFunction::Kind::gradient) {
      embedding.insertBack(i, first_scalar[entity] + shape.index) = 1;
    }
  }
  embedding.finalize();
  return embedding;
}

Vector vertex_indicator(const Space& scalars, const std::function<bool(int vertex)>& flagged) {
  Vector field = Vector::Zero(scalars.size());
  for (int i = 0; i < scalars.size(); ++i) {
    const auto& [entity, shape] = scalars.unknown(i);
    if (shape.degree == 1 && flagged(entity)) field[i] = 1;
  }
  return field;
}

Block coordinate_fields(const Space& scalars) {
  const Topology& topology = scalars.topology();
  Block fields = Block::Zero(scalars.size(), 3);
  for (int i = 0; i < scalars.size(); ++i) {
    const auto& [entity, shape] = scalars.unknown(i);
    if (shape.degree == 1) fields.row(i) = topology.position(entity);
    if (shape.degree == 2) fields.row(i) = 4 * topology.bulges[entity - topology.edge_entity(0)];
  }
  return fields;
}

}  // namespace stray
