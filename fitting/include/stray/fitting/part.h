#pragma once

#include <complex>
#include <optional>
#include <vector>

#include "stray/fitting/rational_model.h"

namespace stray::fitting {

/// Where a two-terminal part lies: between two ports, or from all ports to their reference.
enum class Mounting { none, series, shunt };

/// A capacitor, coil, bead or resistor that a network holds. Values are the model's, in SI units;
/// those that the band does not show are not set.
struct Part {
  Mounting mounting;

  /// Set where the network is nothing else, and the model is that of this impedance.
  std::optional<RationalModel> impedance;

  std::vector<double> frequencies;                ///< those above 0 Hz at which the data show it
  std::vector<std::complex<double>> data, model;  ///< ohms
  double max_error = 0;                           ///< |ΔZ| / |Z|, beyond the data's noise

  double r_dc = 0;  ///< infinite, where it blocks

  /// Where it blocks: the data's 1 / Re Y at their lowest frequency. The true leakage is above
  /// that.
  std::optional<double> least_leakage;
  std::optional<double> capacitance, inductance, self_resonance;
  double esr = 0, esr_frequency = 0;          ///< at a series resonance, or the least in the band
  double quality = 0, quality_frequency = 0;  ///< the highest |X| / R below any resonance

  /// The largest error in Z that three neighbouring samples share, and where.
  double sustained_error = 0, sustained_error_frequency = 0;
};

}  // namespace stray::fitting
