#pragma once

#include "solvers/integral/panels/splitting.h"

namespace stray::integral {

/// The short-range part of the couplings between panels: positive definite, and with ascending
/// columns. Panels that stand for filaments have theirs in `filaments`, and couple as those do.
CaseMatrix near_field(const SplitPanels& split, const Medium& medium,
                      std::span<const Filament* const> filaments);

}  // namespace stray::integral
