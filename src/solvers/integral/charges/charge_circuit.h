#pragma once

#include "solution/solution.h"
#include "solvers/integral/charges/capacitance.h"
#include "solvers/integral/sweep/multiport.h"

namespace stray::integral {

/// Darwin's model: the magnetoquasistatic multiport, whose currents may end as charge.
///
/// A conductor's net charge spreads as it does at rest. Any other charge is made of a few neutral
/// modes, each one more port of the multiport, closed by a capacitor of 1 F.
class ChargeCircuit {
 public:
  /// Adds its ports to `multiport`, which has none. `branches` is nodes × branches.
  ChargeCircuit(const Model& model, const Frame& frame, const FrameConductors& conductors,
                const Capacitance& capacitance, const Block& branches, Multiport& multiport);

  const Matrix& maxwell() const { return maxwell_; }

  /// s Z(s) at s = 0.
  const Matrix& elastance() const { return elastance_; }

  /// Whether the modes are enough for the whole band.
  bool converged() const { return converged_; }

  /// The currents of the multiport's ports, for 1 A in each branch.
  ComplexMatrix currents(double frequency, const ComplexMatrix& multiport) const;

  /// At 0 Hz it lacks the 1/s term.
  ComplexMatrix impedance(double frequency, const ComplexMatrix& multiport) const;

  /// Those up to the top of the band, or else the lowest.
  std::vector<Resonance> resonances(const Foster& multiport) const;

 private:
  /// Potentials and the charges that go with them.
  struct Charged {
    Block potentials, charges;
  };

  Charged neutral(const Block& potentials, const Capacitance& capacitance) const;
  Matrix demands(const Matrix& inductance, double accuracy) const;
  Block add_modes(Charged more);

  double top_frequency_;
  std::vector<int> conductor_of_;
  Block members_, at_rest_;  ///< nodes × conductors: 1 for a member, and its share of 1 C
  Matrix maxwell_, inverse_, elastance_;
  Charged modes_;  ///< orthonormal in energy
  bool converged_ = true;
};

}  // namespace stray::integral
