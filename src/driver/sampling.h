#pragma once

#include <functional>

#include "driver/solution.h"

namespace stray {

using ImpedanceFunction = std::function<Eigen::MatrixXcd(double frequency)>;

ImpedanceSamples sample(const ImpedanceFunction& impedance, const std::vector<double>& frequencies);

/// Over the band of `dense`. Neither function has resonances.
CircuitSamples sample_circuit(const ImpedanceFunction& magnetic, const ImpedanceFunction& elastance,
                              const std::vector<double>& dense);

/// Frequencies that pin Z down for a fit: eight for each decade, and more about each resonance.
std::vector<double> fitting_frequencies(double lowest, double top,
                                        const std::vector<Resonance>& resonances);

/// Ascending, with both ends, and at least `per_decade` to a decade.
std::vector<double> log_spaced(double from, double to, int per_decade);

}  // namespace stray
