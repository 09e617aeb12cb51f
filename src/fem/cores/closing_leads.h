#pragma once

#include "fem/cores/lead_directions.h"
#include "fem/skin/surface_impedance.h"

namespace stray {

/// 1 − ν, with the relative reluctivity ν: the weight of the leads' field in a material.
inline Complex contrast(const Material& material, Complex s) {
  return 1.0 - 1.0 / permeability_at(material, s);
}

/// Routes the current that closes a port around the cores.
///
/// The source current ∇g spreads from a terminal in all directions. In air it makes no field, but
/// some of it threads each core. A real circuit has a wire in its place. So a core is given the
/// field T of a straight lead from each terminal to infinity, in a direction that misses it. In the
/// core curl T = −∇g, and the two together have no circulation around it.
class ClosingLeads {
 public:
  explicit ClosingLeads(const MeshedProblem& d);

  bool has_cores() const { return !groups_.surfaces.empty(); }
  bool is_core(int tet) const { return groups_.of_tet[tet] >= 0; }

  const Indices& core_tets() const { return groups_.tets; }

  /// T at points of a core's element, each moved by `offset`, for 1 A into each terminal:
  /// (3 components for each point) × terminals.
  Block field(int tet, const std::vector<Barycentric>& points,
              const Vector3& offset = Vector3::Zero()) const;

  /// T × n in the same form, at the points of a face as the metal under it sees them.
  Block surface_current(const Side& inside, const std::vector<FacePoint>& points) const;

  /// Throws InputError if the model does not show how a terminal's wire would pass the cores.
  void require_unambiguous(int terminal) const;

 private:
  /// A node of a Barnes–Hut tree over a terminal's faces. From far away it acts like its centre.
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
