#pragma once

#include "driver/stage_clock.h"
#include "peec/charges/peec_pass.h"
#include "peec/layers/panel_charges.h"

namespace stray::peec {

/// A layered structure solved on one mesh. It takes three steps, of which refinement often needs
/// only the first.
class LayerPass : public PeecPass {
 public:
  /// Refuses terminals that are off the metal, and pads of a net that no copper joins.
  LayerPass(const Problem& problem, const LayeredStructure& structure, const StructureBars& bars,
            const std::vector<Triangulation>& islands);

  /// Solves the conducting branches at DC and at `probe_frequency`.
  void solve_currents(StageClock& clock);

  /// Fills the potential coefficients of the charges. It does nothing under `mqs`.
  void fill_capacitance(StageClock& clock);

  /// As `solve_currents`, to a `tolerance` that is relative to L.
  void solve_magnetics(StageClock& clock, double tolerance);

  // These two need none of the steps.
  /// The unknowns at DC, for each column of currents in the conducting branches.
  Block dc_currents(const Matrix& in_branches) const;
  /// Conducting branches × conducting branches.
  Matrix dc_resistances() const;

  /// The conducting branches that must be accurate by themselves, in addition to the `ports`, whose
  /// currents are given as branches × ports. The end of a lead only matters within a
  /// port. So does a two-pin net in a port's loop, unless the user named the nets.
  Indices branches_of_their_own(const Matrix& ports) const;

  /// Builds the Darwin circuit. It does nothing under `mqs`, or when called again.
  void solve_charges(StageClock& clock);

  /// Solves the rest of the band, the dielectrics' loss and the resonances.
  void solve_band(StageClock& clock);

  /// The lumped values and the sweep, after `solve_band`.
  Solution values() const;

  ComplexMatrix magnetic_impedance(double frequency) const override;

  /// Z on the branches as if there were no capacitance: a capacitive branch is almost open.
  ComplexMatrix impedance_without_charges(double frequency) const;

  const LayeredStructure& structure;
  LayerMesh mesh;
  SheetCircuit circuit;
  TerminalTopology topology;
  std::vector<int> panel_conductors;

  /// The top of the band, or where the skin effect has set in if that is higher.
  double probe_frequency;

  std::optional<SheetMultiport> multiport;
  std::optional<PanelCharges> capacitance;

 private:
  const ReducedMultiport& reduced() const override { return *multiport; }
  void find_conductors();
  void require_joined_pads() const;
  Sparse injection() const;  ///< nodes × conducting branches: the currents that enter for 1 A
  const DivergenceFreeProjector& nodal_analysis() const;

  mutable std::optional<DivergenceFreeProjector> nodal_analysis_;  ///< only without `multiport`
  std::vector<int> roots_;                                         ///< by node
  double skin_frequency_;  ///< at which the thinnest layer is about two skin depths thick
};

}  // namespace stray::peec
