#pragma once

#include "driver/terminal_topology.h"
#include "fem/domain/conductors.h"
#include "fem/domain/skin_effect.h"
#include "fem/spaces/space.h"

namespace stray {

enum class OuterBoundary { electric, magnetic };

/// The finite-element spaces of one problem on one mesh. The problem and the skin model must
/// outlive it. "The paper", here and throughout this folder, is Stysch, Klaedtke and De Gersem,
/// "Broadband Finite-Element Impedance Computation for Parasitic Extraction".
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

  /// The same unknowns, read as the electric field in a conducting core. The core has its own
  /// gradients instead of the metal's, so its currents close inside it and none passes into a
  /// winding.
  std::optional<Space> core_vectors;

  static constexpr int never_sibc = 1'000'000;

  /// All scalar unknowns, except one where a magnetic boundary leaves the constant undetermined.
  Indices free_scalars() const;
  Indices free_scalars_off_metal() const;
  /// The scalar unknowns whose gradients are W.
  Indices conducting_scalars() const;

  /// The vector unknowns that remain when the first `sibc_groups` have a surface impedance.
  Indices vectors_with_sibc(int sibc_groups) const;
  Indices vectors_off_metal() const;
  Indices vectors_on_metal_surface() const;

  /// The skin groups that have eddy currents: all of them, or none if the metal is perfect.
  int lossy_groups() const {
    return problem.conductors == Conductors::lossy ? skin.group_count() : 0;
  }

  /// The vector unknowns of a solve at a frequency above 0 Hz, for lossy or perfect metal.
  Indices vectors_at(double frequency) const;

  /// The volume share of each skin group; 0 for perfect metal.
  std::vector<double> volume_shares(double frequency) const;

  /// scalars × conductors: 1 on each conductor.
  Block conductor_indicators() const;

  /// scalars × branches: the mean over `from` minus the mean over `to`.
  Block branch_vectors(const std::vector<Branch>& branches) const;

  /// `field` with its unknowns off the metal set to zero.
  Block on_metal(Block field) const;

  /// The size of the largest system that is solved.
  long unknowns() const;
};

}  // namespace stray
