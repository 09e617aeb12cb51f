#pragma once

#include "solution/stage_clock.h"
#include "solvers/integral/charges/capacitance.h"
#include "solvers/integral/charges/charge_circuit.h"
#include "solvers/integral/sweep/multiport.h"

namespace stray::integral {

/// A model solved at one level of detail.
class Pass {
 public:
  /// `level` is that of the sections, unless the filaments are given, and of the charges.
  Pass(const Model& model, const Frame& whole, int level, StageClock& clock);
  Pass(const Pass&) = delete;
  Pass& operator=(const Pass&) = delete;

  /// How many filaments a level takes.
  static long filaments_at(const Model& model, const Frame& whole, int level);

  /// On the branches. At 0 Hz it lacks the 1/s term.
  ComplexMatrix impedance(double frequency) const;

  /// The unknowns for these currents in the branches.
  ComplexMatrix patterns(double frequency, const ComplexMatrix& branch_currents) const;

  /// The magnetoquasistatic multiport, on the branches alone.
  Foster on_branches(int count) const;

  /// Frees all but the results.
  void release() {
    multiport.reset();
    peec.reset();
  }

  const Model& model;
  int level;
  std::vector<int> pieces;  ///< that each bar of the whole frame is cut into
  Frame frame;
  FrameConductors conductors;
  std::optional<Peec> peec;
  std::optional<Multiport> multiport;
  std::optional<ChargeCircuit> charges;
  Foster foster;  ///< the multiport's, or its limit for `conductors: pec`
  std::vector<Resonance> resonances;
  int panels = 0;
};

}  // namespace stray::integral
