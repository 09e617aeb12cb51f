#pragma once

#include "fem/formulations/source_current.h"

namespace stray {

/// Makes a terminal's current enter the skin, once the metal under it has a surface impedance.
///
/// The source current w∇g also runs through metal, and at high frequency the metal's interior
/// cancels it. That would relieve the skin of up to half the current near each terminal, which no
/// real connection does. The feed is the surface current ∇η with the same ends as that interior
/// current. It has no effect on perfect conductors.
struct TerminalFeed {
  Block current;               ///< ∇η: vectors × ports
  std::vector<Block> sources;  ///< ∫ v·∇η over the surface of each skin group

  /// Only the first `fed_ports` columns of g get a feed.
  static TerminalFeed of(const MeshedProblem& d, const SourceCurrent& source,
                         const std::vector<Sparse>& surface_masses, const Block& g, int fed_ports);
};

/// The gradients on the metal's surface whose product with its mass matrix is `loads`.
Block surface_gradients_for(const MeshedProblem& d, const std::vector<Sparse>& surface_masses,
                            const Block& loads);

}  // namespace stray
