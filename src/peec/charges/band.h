#pragma once

#include "driver/sampling.h"
#include "peec/charges/charge_circuit.h"

namespace stray::peec {

/// Fills in all that `solution` has of the charges and over frequency. `magnetic` is the
/// multiport's impedance, and `slowest_loop` its longest time constant.
void sample_band(const Problem& problem, const ImpedanceFunction& magnetic, double slowest_loop,
                 const std::optional<ChargeCircuit>& charges, Solution& solution);

/// Where the fields and the derivatives are taken: `lumped_at`, but never quite 0 Hz.
double field_frequency(const Problem& problem, const Solution& solution);

}  // namespace stray::peec
