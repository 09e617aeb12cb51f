#pragma once

#include "driver/port_currents.h"
#include "peec/layers/layer_pass.h"

namespace stray::peec {

struct Indicators {
  Block l, r, c;  ///< cells × quantities: the relative error that each cell adds

  /// Cells × pairs of ports that a layer shields from each other: the flux that each cell lets
  /// through, over what is allowed for the pair.
  Block leaks;

  /// What refinement cannot remove: the error of the models of edges, barrels and dielectrics, and
  /// the solver.
  ErrorEstimate model_error;

  ErrorEstimate estimate() const;
};

/// The conductors whose capacitances the estimate is for. Those with a terminal come first, and on
/// a board there are no others.
Indices judged_conductors(const LayerPass& pass);

/// Sites × cases: each of those in turn is at 1 V.
Block conductor_potentials(const LayerPass& pass);

/// Where R is judged: the top of the band, or the probe's frequency if that is near it.
double loss_frequency(const LayerPass& pass);

/// Cells × cases: the relative error in the loss of direct currents. It needs no solved pass.
Block dc_loss_errors(const LayerPass& pass, const Block& x);

/// What polygons in place of round holes add to that error, in the worst case. No mesh removes it.
double rim_loss_error(const LayerPass& pass, const Block& x);

/// For L and R of each port and branch, and for the capacitances of `conductor_potentials`.
/// It solves the pass as far as that needs.
Indicators indicate(LayerPass& pass, const Wiring& wiring, StageClock& clock);

}  // namespace stray::peec
