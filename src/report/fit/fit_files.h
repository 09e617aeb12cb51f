#pragma once

#include <string>

#include "stray/files.h"
#include "stray/fitting/fit_scattering.h"
#include "stray/netlist/circuit.h"

namespace stray::report {

struct FitResult {
  std::string name, source;  ///< of the subcircuit, and of the file that was read
  fitting::ScatteringFit fit;
  double seconds;
};

netlist::Circuit fitted_circuit(const FitResult& result);

/// What `stray fit` writes.
Files fit_files(const FitResult& result);

/// The same findings for the console.
std::string fit_summary(const FitResult& result);

}  // namespace stray::report
