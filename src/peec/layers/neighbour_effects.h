#pragma once

#include "driver/port_currents.h"
#include "peec/layers/layer_pass.h"

namespace stray::peec {

/// A piece of copper that a pass has left out, at which that pass's field is taken.
struct Probe {
  Point at;
  double area, width;  ///< the width is that of its whole patch
  int cluster;
};

/// What copper that carries no terminal would change in a pass, to first order.
struct NeighbourEffects {
  std::vector<Probe> probes;
  Block shares;  ///< probes × cases: of the L of a port or a branch, or of a conductor's C
};

/// The pass must have solved its magnetics, if it has conducting branches.
NeighbourEffects effects_on(const LayerPass& pass, const Wiring& wiring,
                            const std::vector<pcb::Cluster>& neighbours);

}  // namespace stray::peec
