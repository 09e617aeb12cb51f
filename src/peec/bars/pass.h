#pragma once

#include "driver/stage_clock.h"
#include "peec/charges/capacitance.h"
#include "peec/charges/peec_pass.h"
#include "peec/sweep/multiport.h"

namespace stray::peec {

/// Bars, solved at one level of detail.
class BarPass : public PeecPass {
 public:
  /// `level` is that of the sections, unless the filaments are given, and of the charges.
  BarPass(const Problem& problem, const SegmentGraph& whole, int level, StageClock& clock);

  /// How many filaments a level takes.
  static long filaments_at(const Problem& problem, const SegmentGraph& whole, int level);

  ComplexMatrix magnetic_impedance(double frequency) const override {
    return foster.impedance(frequency);
  }

  /// The lumped values and the sweep.
  Solution values() const;

  /// The magnetoquasistatic multiport, on the branches alone.
  Foster on_branches(int count) const;

  /// Frees all but the results.
  void release() {
    multiport.reset();
    peec.reset();
  }

  int level;
  std::vector<int> pieces;  ///< how many each bar of the whole segment graph is cut into
  SegmentGraph graph;
  GraphConductors conductors;
  std::vector<Ball> balls;  ///< around each conductor, under `darwin`
  std::optional<Peec> peec;
  std::optional<Multiport> multiport;
  Foster foster;  ///< the multiport's, or its limit for `conductors: pec`
  int panels = 0;

 private:
  const ReducedMultiport& reduced() const override { return *multiport; }
};

}  // namespace stray::peec
