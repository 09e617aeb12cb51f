#pragma once

#include "driver/terminal_topology.h"
#include "fem/domain/conductors.h"
#include "fem/domain/skin_effect.h"
#include "fem/spaces/space.h"

namespace stray {

enum class OuterBoundary { electric, magnetic };

/// The spaces of one model on one mesh. The model and the skin model must outlive it.
///
/// `scalars` has one degree more in and on the metal than in the insulators, which makes the
/// current density a complete polynomial. `vectors` is the paper's V ⊕ W: the rotational functions
/// off a spanning tree, and the gradients of the scalar functions of the metal.
struct MeshedProblem {
  MeshedProblem(const Problem& problem, const SkinModel& skin, Mesh mesh, OuterBoundary boundary);
  MeshedProblem(const MeshedProblem&) = delete;
  MeshedProblem& operator=(const MeshedProblem&) = delete;

  const Problem& problem;
  const SkinModel& skin;
  OuterBoundary boundary;
  Topology topology;
  std::vector<int> entity_order;  ///< of elimination, in all matrices
  MetalPieces metal;
  /// For each entity, the number of skin groups that must have a surface impedance (SIBC) for it to
  /// vanish. That is `never_sibc` for an entity of an insulator.
  std::vector<int> vanishes_at;
  std::vector<int> pinned_vertices;  ///< one on each conductor's surface, where W is zero
  Space scalars, vectors;

  /// The same unknowns as the electric field in a core that conducts: it has gradients of its own,
  /// and not the metal's. So its currents close within it, and none passes into a winding.
  std::optional<Space> core_vectors;

  static constexpr int never_sibc = 1'000'000;

  /// All scalar unknowns, less one where a magnetic boundary leaves the constant open.
  Indices free_scalars() const;
  Indices free_scalars_off_metal() const;
  /// The scalar unknowns whose gradients are W.
  Indices conducting_scalars() const;

  /// The vector unknowns that remain when the first `sibc_groups` have a surface impedance.
  Indices vectors_with_sibc(int sibc_groups) const;
  Indices vectors_off_metal() const;

  /// Those that a solve above 0 Hz has, of perfect metal too.
  Indices vectors_at(double frequency) const;

  /// Of each skin group; 0 for perfect metal.
  std::vector<double> volume_shares(double frequency) const;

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
