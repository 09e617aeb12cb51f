#pragma once

#include "parts/two_terminal.h"

// What a two-terminal part's lowest samples say of it at DC.
namespace stray::fitting {

/// `fit_two_terminal`, which also finds a capacitor whose data start above its resonance, and a
/// coil whose data do.
std::optional<TwoTerminalFit> fit_by_trend(const Element& element,
                                           const ScatteringOptions& options);

/// Throws InputError where a loss that vanishes at DC, such as a core's, hides the resistance
/// there.
void refuse_hidden_resistance(const Element& element, const TwoTerminalFit& fit);

}  // namespace stray::fitting
