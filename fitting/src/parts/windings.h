#pragma once

#include "parts/element.h"

namespace stray::fitting {

/// Ports that are the two ends of each of several coils, as a common-mode choke's are.
struct Windings {
  MatrixXd ends;  ///< ports × windings: ±1/√2 at the two ends of each

  /// The currents that cancel each other's flux. Only they show the metal's resistance.
  Element leakage;

  /// The scattering matrix at DC, where each has `resistance`.
  MatrixXd at_dc(double resistance, double reference) const;
};

/// For a network of four or more ports with one reference, from its lowest frequencies.
std::optional<Windings> find_windings(const Network& scattering);

}  // namespace stray::fitting
