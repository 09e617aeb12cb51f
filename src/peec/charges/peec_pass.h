#pragma once

#include "peec/charges/modal_charges.h"

namespace stray::peec {

/// What a solved pass of any integral engine has: a reduced multiport, and under `darwin` the
/// charges in which its currents end.
class PeecPass {
 public:
  explicit PeecPass(const Problem& its_problem) : problem(its_problem) {}
  PeecPass(const PeecPass&) = delete;
  PeecPass& operator=(const PeecPass&) = delete;
  virtual ~PeecPass() = default;

  /// The multiport's impedance, or its limit for `conductors: pec`.
  virtual ComplexMatrix magnetic_impedance(double frequency) const = 0;

  /// Z on the branches. At 0 Hz it lacks the 1/s term.
  ComplexMatrix impedance(double frequency) const;

  /// The unknowns for these currents in the branches. Without `charging`, they are those of the
  /// lumped R and L.
  ComplexMatrix unknowns(double frequency, const ComplexMatrix& branch_currents,
                         bool charging) const;

  const Problem& problem;
  std::optional<ModalCharges> charges;
  std::vector<Resonance> resonances;

 protected:
  virtual const ReducedMultiport& reduced() const = 0;

  /// The lumped values and the sweep. `l_dc` and `l_pec` may have more ports than the conducting
  /// branches. `slowest_loop` is the longest time constant.
  Solution values_from(const TerminalTopology& topology, const Matrix& l_dc, const Matrix& l_pec,
                       double slowest_loop) const;
};

/// Where the fields and the derivatives are taken: `lumped_at`, but never quite 0 Hz.
inline double field_frequency(const Problem& problem, const Solution& solution) {
  return std::max(problem.lumped_at, 1e-3 * solution.dense.frequencies.front());
}

}  // namespace stray::peec
