#pragma once

#include "driver/port_currents.h"
#include "peec/layers/layer_pass.h"

namespace stray::peec {

struct Indicators {
  Block l, r, c;  ///< cells × quantities: the relative error that each cell adds

  /// Cells × pairs of ports that a layer shields from each other: the flux that each cell lets
  /// through, over what is allowed for the pair.
  Block leaks;

  /// What no refinement takes away: the models of edges, barrels and dielectrics, and the solver.
  ErrorEstimate model_error;

  ErrorEstimate estimate() const;
};

/// Sites × cases: each conductor in turn is at 1 V. Those with a terminal come first, and on a
/// board they are all.
Block conductor_potentials(const LayerPass& pass);

/// Where R is judged: the top of the band, or the probe's frequency if that is near it.
double loss_frequency(const LayerPass& pass);

/// For L and R of each port and branch, and for the capacitances of `conductor_potentials`.
/// It takes the pass as far as it needs to.
Indicators indicate(LayerPass& pass, const Wiring& wiring, StageClock& clock);

}  // namespace stray::peec
