#pragma once

#include <map>

#include "fem/cores/cores.h"
#include "fem/skin/surface_impedance.h"

namespace stray {

/// What the closing leads add in magnetic metal, such as a steel ring about a wire.
///
/// In the volume the two terms are those of `Cores`. Under a surface impedance, the source becomes
/// the surface current (1 − ν) T × n.
class MetalLeads {
 public:
  MetalLeads(const MeshedProblem& d, const Cores& cores, const SurfaceImpedance& surface);

  /// The two integrals of one skin group, without the factor 1 − ν.
  struct Part {
    int group;
    Cores::Part volume;
    std::map<int, Block> surfaces;  ///< by the skin group outside, or −1

    /// For these volume shares of the groups.
    Block source(const std::vector<double>& shares) const;
    Matrix energy(const std::vector<double>& shares) const { return shares[group] * volume.energy; }
    double contrast() const { return 1 - 1 / volume.material.permeability; }
  };

  /// Adds to the branches' columns of sources that are weighted by 1 and by each group's share.
  void add_to(std::vector<Block>& sources) const;

  std::vector<Part> parts;
};

/// The side of a face that lies under its surface impedance.
Side inner_side(const Topology& topology, const SkinFace& face);

/// T × n on a face of metal that takes leads: (3 components for each point) × terminals.
Block lead_surface_current(const Topology& topology, const ClosingLeads& leads,
                           const SurfaceImpedance& surface, const SkinFace& face);

}  // namespace stray
