#pragma once

#include <optional>

namespace stray::cli {

/// Sets the threads of OpenMP, and with them those of OpenBLAS. The default is OMP_NUM_THREADS or,
/// without it, the cores that this process's affinity and its control groups allow.
void use_threads(std::optional<int> count);

}  // namespace stray::cli
