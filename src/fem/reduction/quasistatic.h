#pragma once

#include "driver/solution.h"
#include "driver/stage_clock.h"
#include "fem/reduction/mesh_charges.h"
#include "fem/reduction/mqs.h"

namespace stray {

/// `at_rest` leaves out the charge modes, and with them the resonances.
enum class Charges { moving, at_rest };

/// A `rough` sweep is enough to show where the mesh is too coarse, and takes half the steps.
enum class Sweep { none, rough, exact };

/// The reduced magnetoquasistatic or Darwin model of the branches, on one mesh.
struct Quasistatic {
  /// The problem and the skin model must outlive this.
  Quasistatic(const Problem& problem, const SkinModel& skin, Mesh mesh, OuterBoundary boundary,
              StageClock& clock, Charges charges = Charges::moving);

  /// Builds the reduced basis. Until then, the multiport is that of perfect conductors.
  void solve_sweep(Sweep wanted, StageClock& clock);

  MeshedProblem d;
  TerminalTopology terminals;
  SourceCurrent source;
  LeadTerms leads;
  PortFields fields;  ///< the branches, then the charge modes
  std::optional<MeshCharges> darwin;
  std::optional<EddyCurrent> eddy;
  std::optional<MqsMultiport> multiport;
  Sweep sweep = Sweep::none;

  int branch_count() const { return static_cast<int>(terminals.branches.size()); }

  /// `lumped_at`, or a frequency that stands for DC.
  double lumped_frequency() const {
    return std::max(d.problem.lumped_at, multiport->static_frequency());
  }

  /// A bound on the relative error of a rough sweep, or of one whose basis fell short; otherwise 0.
  double sweep_error() const;

  /// Z on the branches. At 0 Hz it lacks the 1/s term.
  ComplexMatrix impedance(double frequency) const;

  /// The same, given the multiport's impedance `z`.
  ComplexMatrix on_branches(double frequency, const ComplexMatrix& z) const;

  /// The currents of the multiport's ports, for a unit current in each branch.
  ComplexMatrix currents(double frequency) const;
};

/// Below this frequency, Z is R + sL + 1/(sC) with the values of DC.
double lowest_dynamic_frequency(const Quasistatic& q);

}  // namespace stray
