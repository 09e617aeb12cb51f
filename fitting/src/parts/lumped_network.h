#pragma once

#include <array>
#include <optional>

#include "parts/low_band.h"

namespace stray::fitting {

/// A network at low frequencies: coupled, lossy coils in the branches that conduct, and capacitors
/// at the ports. Y = sC + s²C₂ + s³C₃ + E ((R + sL)⁻¹ + G) Eᵀ, in the units of a LowBand. C₂ and C₃
/// stand for the capacitors' ESR and ESL, and for resonances further up.
struct LumpedNetwork {
  enum Matrix { c, c2, c3, g, r, l };

  MatrixXcd scattering(double omega) const;

  MatrixXd ends;                     ///< E, ports × branches: +1 and −1 at a branch's ends
  std::array<MatrixXd, 6> matrices;  ///< all symmetric
  double misfit = 0;                 ///< the rms error, in the samples' uncertainties
};

/// The simplest such network that follows the samples, if any does. Each port that is not the first
/// of its group has a branch to that one, or to the reference.
std::optional<LumpedNetwork> fit_lumped_network(const LowBand& band, const DcGroups& groups);

}  // namespace stray::fitting
