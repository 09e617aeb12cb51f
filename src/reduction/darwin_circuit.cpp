#include "reduction/darwin_circuit.h"

#include <algorithm>

#include "linalg/kernels/symmetric.h"
#include "problem/constants.h"

namespace stray {

ComplexMatrix DarwinCircuit::currents(double frequency, const ComplexMatrix& multiport) const {
  return shorted_currents(laplace(frequency) * multiport + elastances(frequency), branches_);
}

ComplexMatrix DarwinCircuit::impedance(double frequency, const ComplexMatrix& multiport) const {
  if (frequency == 0) return multiport.topLeftCorner(branches_, branches_);
  return schur_complement(multiport + elastances(frequency) / laplace(frequency), branches_);
}

/// A fixed-point iteration on ω² = S(ω) / L(ω), with each mode's shape held fixed.
std::vector<Resonance> DarwinCircuit::with_losses(const std::vector<LosslessMode>& modes,
                                                  const ModeImpedance& magnetic,
                                                  bool has_lossy_cores) const {
  // Chosen. A core's inductance changes much faster with frequency than that of metal.
  const int iterations = has_lossy_cores ? 12 : 3;
  constexpr double critical_quality = 0.5;
  std::vector<Resonance> found;
  for (const LosslessMode& mode : modes) {
    const Matrix& i = mode.port_currents;
    double frequency = mode.frequency, quality = 0;
    for (int iteration = 0; iteration < iterations; ++iteration) {
      const Complex z = magnetic(i, frequency),
                    elastance = (i.transpose() * elastances(frequency) * i)(0, 0);
      if (has_lossy_cores && z.imag() < critical_quality * z.real()) {
        quality = 0;
        break;
      }
      const double loss = z.real() / z.imag() + elastance.imag() / elastance.real();
      quality = loss > 0 ? 1 / loss : HUGE_VAL;
      frequency = std::sqrt(elastance.real() * frequency / (2 * pi * z.imag()));
    }
    if (has_lossy_cores && quality < critical_quality) continue;
    const Vector shares = mode.energies.cwiseMax(0) / mode.energies.cwiseMax(0).sum();
    found.push_back({frequency, quality, {shares.begin(), shares.end()}});
  }
  std::ranges::sort(found, {}, &Resonance::frequency);
  return found;
}

}  // namespace stray
