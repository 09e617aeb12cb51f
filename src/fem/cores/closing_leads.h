#pragma once

#include <span>

#include "fem/cores/lead_directions.h"

namespace stray {

/// Leads the current that closes a port round the cores.
///
/// The source current ∇g spreads from a terminal in all directions. In air it makes no field, but
/// some of it threads each core. A real circuit has a wire in its place. So a core is given the
/// field T of a straight lead from each terminal to infinity, in a direction that misses it. In the
/// core curl T = −∇g, and the two together have no circulation about it.
class ClosingLeads {
 public:
  explicit ClosingLeads(const MeshedProblem& d);

  bool has_cores() const { return !groups_.surfaces.empty(); }
  bool is_core(int tet) const { return groups_.of_tet[tet] >= 0; }

  /// T in a core's element, for 1 A into each terminal: (3 components for each place) × terminals.
  Block field(int tet, std::span<const Vector3> places) const;

  /// One column of that.
  Vector field(int tet, std::span<const Vector3> places, int terminal) const;

  /// Refuses a terminal from which it is not plain how a wire would pass the cores.
  void require_plain(int terminal) const;

 private:
  /// A part of a terminal's faces. From afar it acts as its centre does.
  struct Patch {
    Vector3 center;
    double radius, share;
    int first_half = -1;  ///< the second follows it
  };
  using PatchTree = std::vector<Patch>;

  static PatchTree patches_of(const MeshedProblem& d, int terminal);
  static void split(std::span<Patch> points, int number, PatchTree& tree);
  Vector3 lead_and_image(const Patch& patch, const Vector3& along, const Vector3& place) const;

  const MeshedProblem* d_;
  CoreGroups groups_;
  std::vector<PatchTree> terminals_;
  std::vector<std::vector<LeadDirection>> directions_;  ///< by group and terminal
};

}  // namespace stray
