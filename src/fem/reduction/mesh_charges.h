#pragma once

#include "driver/sampling.h"
#include "fem/reduction/charge_modes.h"
#include "reduction/darwin_circuit.h"

namespace stray {

/// The Darwin circuit of a tetrahedral mesh. A branch's current puts the net charges e on the
/// conductors, and a mode's current takes charge from that mode. With P the potential coefficients
/// of those charges, S = qᵀ P q for q = diag(e, −1).
class MeshCharges : public DarwinCircuit {
 public:
  /// Takes the branches' vectors b, and leaves the ports of the multiport in `fields`.
  MeshCharges(const MeshedProblem& d, const StaticSolver& solver, const Block& branches,
              double top_frequency, double tolerance, PortFields& fields);

  ComplexMatrix elastances(double frequency) const override;

  /// The lowest resonance of perfect conductors, with the terminals open or shorted.
  double lowest_resonance(const Matrix& l_pec) const;

  /// With the losses and the internal inductance of `multiport`.
  std::vector<Resonance> resonances(const ImpedanceFunction& multiport) const;

  const Electrostatics& statics() const { return statics_; }
  const Matrix& net_charges() const { return net_charges_; }
  const ChargeModes& modes() const { return modes_; }

 private:
  Vector conductor_energies(int mode) const;

  const MeshedProblem* d_;
  Electrostatics statics_;
  Matrix net_charges_;  ///< e: conductors × branches
  ChargeModes modes_;
  Elastance elastance_;
};

}  // namespace stray
