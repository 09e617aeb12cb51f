#pragma once

#include <memory>
#include <numbers>

#include "fem/domain/conductors.h"
#include "fem/mesh/solid_probe.h"
#include "problem/problem.h"

namespace stray {

/// Bodies of one metal and similar thickness. They change from the volume solution to the surface
/// impedance together, between `crossover_start` and `crossover_end`.
struct SkinGroup {
  double conductivity, permeability, thickness;
  double thin_skin_from;  ///< the frequency up to which the mesh is to resolve the skin depth
  double crossover_start, crossover_end;  ///< from there, or never under `skin_effect: volume`

  /// Whether the current that closes a port is routed around it, as around a core. That holds for
  /// magnetic metal, unless it is itself the path between two terminals.
  bool takes_leads = false;

  /// The weight of the volume solution: 1 below the crossover, 0 above it, and smooth in between.
  double volume_share(double frequency) const;

  /// The weight of the terminal feed. It rises as slowly as the skin depth falls, which keeps the
  /// resistance that it adds nearly causal. Closing leads replace the share 1 − 1/μ of it.
  double feed_share(double frequency) const;
};

/// The volume share of a group. Group −1, the insulators, always has its whole volume.
inline double share_of(int group, const std::vector<double>& shares) {
  return group < 0 ? 1 : shares[group];
}

/// What the skin effect needs to know of the geometry. Refinement does not change it.
struct SkinModel {
  SkinModel(const Problem& problem, const Topology& topology);

  std::vector<SkinGroup> groups;   ///< by ascending `thin_skin_from`
  std::vector<int> group_of_body;  ///< −1 for an insulator
  std::shared_ptr<const SolidProbe> metal;

  // These two are fitted. They are members so that tests/validation/fem_constants.cpp can vary
  // them.

  /// A metal column's depth over the radius of the inscribed ball. It gives a right-angled edge its
  /// true loss at all skin depths.
  double edge_factor = std::numbers::sqrt2;

  /// Beside a sharp edge, the highest-order part of the discrete surface current is mostly noise,
  /// whose loss would take several more graded layers to vanish. Its admittance is raised by this
  /// share, which changes nothing where the mesh resolves the current.
  double finest_stiffening = 0.25;

  int group_of(int region) const { return region < 0 ? -1 : group_of_body[region]; }
  int group_count() const { return static_cast<int>(groups.size()); }

  /// How many groups have no volume solution at this frequency. They are the first ones.
  int sibc_groups(double frequency) const;

  /// The volume share of each group.
  std::vector<double> volume_shares(double frequency) const;
};

}  // namespace stray
