#pragma once

#include "driver/solution.h"
#include "fem/reduction/charge_modes.h"

namespace stray {

/// Darwin's model as a circuit: the magnetoquasistatic multiport 𝒵 on the branches and the charge
/// modes, with the potential coefficients P as capacitors.
///
/// A branch's current charges the conductors by e = Eᵀb, and each mode's current y is that which
/// makes  cᵀ𝒵c + qᵀPq/s  stationary, with c = [1; y] and q = [e; −y]. That value is Z.
class DarwinCircuit {
 public:
  /// Takes the branches' vectors b, and leaves in `fields` the ports of 𝒵.
  DarwinCircuit(const MeshedProblem& d, const StaticSolver& solver, const Block& branches,
                double top_frequency, double tolerance, PortFields& fields);

  /// c, (branches + modes) × branches, given 𝒵 at that frequency.
  ComplexMatrix currents(double frequency, const ComplexMatrix& multiport) const;

  /// Z on the branches. At 0 Hz it lacks the 1/s term.
  ComplexMatrix impedance(double frequency, const ComplexMatrix& multiport) const;

  /// P on the branches and the modes.
  ComplexMatrix elastances(double frequency) const;

  /// s Z(s) at s = 0.
  Matrix branch_elastance() const;

  /// The lowest resonance of perfect conductors, with the terminals open or shorted.
  double lowest_resonance(const Matrix& l_pec) const;

  /// With the losses and the internal inductance of `multiport`.
  std::vector<Resonance> resonances(const std::function<ComplexMatrix(double)>& multiport) const;

  const Electrostatics& statics() const { return statics_; }
  const Matrix& net_charges() const { return net_charges_; }
  const ChargeModes& modes() const { return modes_; }

 private:
  /// 𝒵 + P/s on the branches and the modes.
  ComplexMatrix with_capacitors(double frequency, const ComplexMatrix& multiport) const;
  std::vector<double> energy_shares(int mode) const;

  const MeshedProblem* d_;
  Electrostatics statics_;
  Matrix net_charges_;  ///< e: conductors × branches
  ChargeModes modes_;
  Elastance elastance_;
};

}  // namespace stray
