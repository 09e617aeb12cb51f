#pragma once

#include "peec/panels/splitting.h"

namespace stray::peec {

/// The short-range part of the couplings between panels: positive definite, and with ascending
/// columns. Panels that stand for filaments have theirs in `filaments`, and couple as those do.
RhsMatrix near_field(const SplitPanels& split, const Medium& medium,
                     std::span<const Filament* const> filaments);

}  // namespace stray::peec
