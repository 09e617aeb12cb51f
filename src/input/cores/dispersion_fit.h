#pragma once

#include "problem/problem.h"

namespace stray {

/// The frequencies, in Hz, at which a permeability is used.
struct UsedBand {
  double from = 0, to = HUGE_VAL;
};

UsedBand used_band(const Problem& problem);

/// The terms that come nearest to the table in that band. Rows outside it count for little.
std::vector<Dispersion::Term> fit_dispersion(const std::vector<Dispersion::Row>& table,
                                             UsedBand band);

/// The largest relative error in μ″, which is all of a core's R, over the rows of the band and the
/// two next to it. Rows that give no loss do not count.
Dispersion::Error loss_error(const Dispersion& dispersion, UsedBand band);

/// Bounds on the relative errors in L and R that the fits of a model's tables leave.
struct CoreFitErrors {
  double l = 0, r = 0;
};
CoreFitErrors core_fit_errors(const Problem& problem);

}  // namespace stray
