#pragma once

#include "fem/space.h"
#include "model/layout.h"
#include "physics/conductors.h"
#include "physics/skin_effect.h"

namespace stray {

enum class Wall { electric, magnetic };

/// The spaces of one model on one mesh. The model and the skin model must outlive it.
///
/// `scalars` has one degree more in and on the metal than in the insulators, which makes the
/// current density a complete polynomial. `vectors` is the paper's V ⊕ W: the rotational functions
/// off a spanning tree, and the gradients of the scalar functions of the metal.
struct Discretisation {
  Discretisation(const Model& model, const SkinModel& skin, Mesh mesh, Wall wall);
  Discretisation(const Discretisation&) = delete;
  Discretisation& operator=(const Discretisation&) = delete;

  const Model& model;
  const SkinModel& skin;
  Wall wall;
  Topology topology;
  std::vector<int> entity_order;  ///< of elimination, in all matrices
  MetalPieces metal;
  /// For each entity, the number of skin groups that must be hollow for it to vanish. That is
  /// `never_hollow` for an entity of an insulator.
  std::vector<int> vanishes_at;
  std::vector<int> pinned_vertices;  ///< one on each conductor's surface, where W is zero
  Space scalars, vectors;

  static constexpr int never_hollow = 1'000'000;

  /// All scalar unknowns, less one where a magnetic wall leaves the constant open.
  Indices free_scalars() const;
  Indices free_scalars_off_metal() const;
  /// The scalar unknowns whose gradients are W.
  Indices conducting_scalars() const;

  /// The vector unknowns that remain when the first `hollow_groups` have a surface impedance.
  Indices vectors_with_hollow(int hollow_groups) const;
  Indices vectors_off_metal() const;

  /// scalars × conductors: 1 on each conductor.
  Block conductor_indicators() const;

  /// scalars × branches: the mean over `from` less the mean over `to`.
  Block branch_vectors(const std::vector<Branch>& branches) const;

  /// `field` with its unknowns off the metal set to zero.
  Block on_metal(Block field) const;

  /// The size of the largest system that is solved.
  long unknowns() const;
};

}  // namespace stray
