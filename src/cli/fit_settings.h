#pragma once

#include "cli/commands.h"
#include "stray/fitting/fit_scattering.h"

namespace stray::cli {

fitting::ScatteringOptions fit_settings(const FitOptions& options);

}  // namespace stray::cli
