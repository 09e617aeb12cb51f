#pragma once

#include "api/pipeline.h"

namespace stray::cli {

/// While it is allowed, the first SIGINT or SIGTERM ends refinement instead of the program. One
/// that comes a second later still ends the program.
Interruption interruption_by_signals();

}  // namespace stray::cli
