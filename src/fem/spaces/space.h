#pragma once

#include <functional>
#include <span>

#include "fem/spaces/shapes.h"

namespace stray {

/// A finite-element space: chosen shape functions of each entity, numbered for elimination.
class Space {
 public:
  struct Unknown {
    int entity;
    ShapeFunction shape;
  };

  using Filter = std::function<bool(const Unknown&)>;

  /// `topology` must outlive this. Curved elements are integrated with `rule`³ points; spaces that
  /// share it have matrices that agree exactly on the gradients that they share.
  Space(const Topology& topology, const std::vector<int>& entity_order, Shapes shapes, int rule,
        const Filter& keep);

  const Topology& topology() const { return *topology_; }
  const Shapes& shapes() const { return shapes_; }
  int rule() const { return rule_; }
  int size() const { return static_cast<int>(unknowns_.size()); }
  const Unknown& unknown(int number) const { return unknowns_[number]; }

  /// The unknown of each shape function, or −1 where the space leaves it out.
  std::span<const int> unknowns_of(int tet) const {
    return {table_.data() + tet * shapes_.size(), shapes_.size()};
  }

  /// Adds an element's rows (shape functions × columns) to those of its unknowns in `sum`.
  void scatter(int tet, const Block& rows, Block& sum) const;

  Indices select(const Filter& keep) const;

  /// The same space with the same numbering, but no element uses the unknowns of this kind.
  Space without(ShapeFunction::Kind kind) const;

 private:
  const Topology* topology_;
  Shapes shapes_;
  int rule_;
  std::vector<Unknown> unknowns_;
  std::vector<int> table_;
};

/// The matrix that takes a scalar field to the coefficients of the gradient functions of `vectors`.
Sparse gradient_embedding(const Space& vectors, const Space& scalars);

/// The field that is 1 on the flagged vertices and falls linearly to 0 in the elements around them.
Vector vertex_indicator(const Space& scalars, const std::function<bool(int vertex)>& flagged);

/// The coordinates x, y and z as fields.
Block coordinate_fields(const Space& scalars);

}  // namespace stray
