#pragma once

#include "driver/variations.h"
#include "linalg/kernels/matrices.h"
#include "peec/sensitivity/panel_gradients.h"

namespace stray::peec {

/// Panels with currents, and how they move.
struct MovingPanels {
  const std::vector<Panel>& panels;
  int first_filament;  ///< from here on they represent filaments
  Block moments;       ///< (x, y and z of each panel) × [Re, Im] by port
  Block rates;         ///< (origin, u and v of each panel: nine rows) × parameters

  Eigen::Index ports() const { return moments.cols() / 2; }
};

/// The derivatives of W = Σ moment · moment / r at fixed moments, without the pairs of two
/// filaments.
struct PanelDerivatives {
  Derivatives derivatives;

  /// The gradients of Re W for the first ports: (nine rows for each panel) × those ports.
  Block gradients;
};

/// One sweep over the pairs serves all parameters.
PanelDerivatives panel_derivatives(const MovingPanels& moving, Eigen::Index ports_with_gradients);

}  // namespace stray::peec
