#pragma once

#include "driver/stage_clock.h"
#include "peec/charges/capacitance.h"
#include "peec/charges/charge_circuit.h"
#include "peec/sweep/multiport.h"

namespace stray::peec {

/// A model solved at one level of detail.
class BarPass {
 public:
  /// `level` is that of the sections, unless the filaments are given, and of the charges.
  BarPass(const Problem& problem, const SegmentGraph& whole, int level, StageClock& clock);
  BarPass(const BarPass&) = delete;
  BarPass& operator=(const BarPass&) = delete;

  /// How many filaments a level takes.
  static long filaments_at(const Problem& problem, const SegmentGraph& whole, int level);

  /// On the branches. At 0 Hz it lacks the 1/s term.
  ComplexMatrix impedance(double frequency) const;

  /// The unknowns for these currents in the branches.
  ComplexMatrix basis_functions(double frequency, const ComplexMatrix& branch_currents) const;

  /// The magnetoquasistatic multiport, on the branches alone.
  Foster on_branches(int count) const;

  /// Frees all but the results.
  void release() {
    multiport.reset();
    peec.reset();
  }

  const Problem& problem;
  int level;
  std::vector<int> pieces;  ///< that each bar of the whole segment graph is cut into
  SegmentGraph graph;
  GraphConductors conductors;
  std::optional<Peec> peec;
  std::optional<Multiport> multiport;
  std::optional<ChargeCircuit> charges;
  Foster foster;  ///< the multiport's, or its limit for `conductors: pec`
  std::vector<Resonance> resonances;
  int panels = 0;
};

}  // namespace stray::peec
