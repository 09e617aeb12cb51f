#pragma once

#include "driver/stage_clock.h"
#include "peec/charges/charge_circuit.h"
#include "peec/layers/panel_charges.h"

namespace stray::peec {

/// A layered structure solved on one mesh. It takes three steps, of which refinement often needs
/// only the first.
class LayerPass {
 public:
  /// Refuses terminals that are off the metal, and pads of a net that no copper joins.
  LayerPass(const Problem& problem, const LayeredStructure& structure, const StructureBars& bars,
            const std::vector<Triangulation>& islands);
  LayerPass(const LayerPass&) = delete;
  LayerPass& operator=(const LayerPass&) = delete;

  /// The conducting branches at DC and at `probe_frequency`, and the couplings of charges.
  void solve_currents(StageClock& clock);

  /// The same without the charges, to a `tolerance` that is relative to L.
  void solve_magnetics(StageClock& clock, double tolerance);

  /// The unknowns at DC for 1 A in each conducting branch. It needs none of the steps.
  Block dc_currents() const;

  /// The conducting branches that need to be accurate by themselves, beside the `ports`, whose
  /// currents are given as branches × ports. A strap's end serves only a port. So does a board's
  /// net that has just two pins and is one stretch of a port's loop, where the nets are not named.
  Indices branches_of_their_own(const Matrix& ports) const;

  /// Darwin's model. It does nothing under mqs, or a second time.
  void solve_charges(StageClock& clock);

  /// The rest of the band, the dielectrics' loss and the resonances.
  void solve_band(StageClock& clock);

  /// Of the multiport, or of its limit for `conductors: pec`.
  ComplexMatrix magnetic_impedance(double frequency) const;

  /// On the branches. At 0 Hz it lacks the 1/s term.
  ComplexMatrix impedance(double frequency) const;

  /// The same as if there were no capacitance: a capacitive branch is all but open.
  ComplexMatrix impedance_without_charges(double frequency) const;

  /// The unknowns for these currents in the branches. Where only the conducting ones carry any,
  /// they are those of the lumped R and L.
  ComplexMatrix currents(double frequency, const ComplexMatrix& branch_currents) const;

  const Problem& problem;
  const LayeredStructure& structure;
  LayerMesh mesh;
  SheetCircuit circuit;
  TerminalTopology topology;
  std::vector<int> panel_conductors;

  /// The top of the band, or where the skin effect has set in if that is higher.
  double probe_frequency;

  std::optional<SheetMultiport> multiport;
  std::optional<PanelCharges> capacitance;
  std::optional<ChargeCircuit> charges;
  std::vector<Resonance> resonances;

 private:
  void find_conductors();
  void require_joined_pads() const;
  Block injected_currents() const;  ///< nodes × conducting branches

  std::vector<int> roots_;  ///< by node
  double skin_frequency_;   ///< at which the thinnest layer is about two skin depths thick
};

}  // namespace stray::peec
