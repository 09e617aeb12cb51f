#pragma once

#include "driver/stage_clock.h"
#include "peec/charges/peec_pass.h"
#include "surface/charges/surface_charges.h"
#include "surface/currents/band_correction.h"
#include "surface/currents/volume_currents.h"

namespace stray::surface {

/// One mesh, solved. The static fields show where to refine, and `solve_band` adds the rest.
class SurfacePass final : public peec::PeecPass {
 public:
  /// The shell and the topology must outlive it.
  SurfacePass(const Shell& shell, const TerminalTopology& topology, StageClock& clock);

  /// `inner_error` is what the elements in the metal are estimated to miss of L at DC.
  void solve_band(const Matrix& inner_error, StageClock& clock);
  bool has_band() const { return has_band_; }

  ComplexMatrix magnetic_impedance(double frequency) const override;

  /// The lumped values and the sweep.
  Solution values() const;

  /// What no refinement removes. That of the skin effect is known only with the band.
  ErrorEstimate model_error() const;

  const Shell& shell;
  const TerminalTopology& topology;
  SingleLayer single_layer;
  Block feeds;  ///< triangles × conducting branches: the current that enters each
  std::optional<Interior> interior;      ///< in the metal, if there are conducting branches
  std::optional<DirectCurrents> direct;  ///< of lossy metal; its fields go when the band is solved
  std::optional<SurfaceCharges> capacitance;
  SurfaceCharges::Field of_conductors;  ///< for 1 V on each
  Matrix maxwell;

  /// For perfect metal at first, and then for the band.
  std::vector<Column> columns;
  std::optional<SurfaceCircuit> circuit;
  std::optional<SurfaceMultiport> multiport;

 private:
  const ReducedMultiport& reduced() const override { return *multiport; }
  void start_multiport();
  void find_limits(const Matrix& inner_error, StageClock& clock);
  void add_charges();
  Matrix l_pec() const;

  bool has_band_ = false;
  BandLimits limits_;
  std::optional<BandCorrection> correction_;
};

}  // namespace stray::surface
