#pragma once

#include <vector>

#include "core/expansion.h"

// Each function returns the frequencies at which a model may pass between passive and active, as
// the eigenvalues of a Hamiltonian matrix give them. It errs towards returning too many.
namespace stray::fitting {

/// Where a singular value of `scattering` is `level`, which none of its constant term may be.
std::vector<double> gain_crossings(const Expansion& scattering, double level);

/// Where the real part of a symmetric `impedance` is singular. The result is most precise within
/// four decades of `centre`, where it must not be.
std::vector<double> resistance_crossings(const Expansion& impedance, double centre);

}  // namespace stray::fitting
