#pragma once

#include <string>

#include "stray/fitting/fit_scattering.h"

namespace stray::report {

/// HTML: the data with the model laid over them, the error, and the gain beyond the band.
std::string fit_plots(const fitting::ScatteringFit& fit);

}  // namespace stray::report
