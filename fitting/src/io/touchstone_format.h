#pragma once

#include "core/algebra.h"
#include "stray/fitting/network.h"

namespace stray::fitting {

/// Version 1 stores impedances in units of the reference and admittances in units of its inverse.
/// Returns what a stored entry is multiplied by to be in SI units.
inline double version_1_unit(Parameter parameter, Index row, Index column, double reference) {
  if (parameter == Parameter::z) return reference;
  if (parameter == Parameter::y) return 1 / reference;
  if (parameter == Parameter::s || row != column) return 1;
  return (parameter == Parameter::h) == (row == 0) ? reference : 1 / reference;
}

}  // namespace stray::fitting
