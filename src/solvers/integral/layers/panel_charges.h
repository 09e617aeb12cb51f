#pragma once

#include "solvers/integral/charges/electrostatics.h"
#include "solvers/integral/sheets/sheet_multiport.h"

namespace stray::integral {

/// The capacitance of a circuit's panels in its layup's dielectrics. Its sites are the panels that
/// hold charge, and then the terminals, which hold none.
class PanelCharges : public Electrostatics {
 public:
  /// Both must outlive it.
  PanelCharges(const Layup& layup, const SheetCircuit& circuit);

  Response respond(const Block& potentials, double energy_tolerance) const override;
  Matrix worth_solving(const Block& potentials) const override;

  /// The part of chargesᵀ potentials that lies in dielectrics, each weighted by its loss tangent
  /// over the largest.
  Matrix lossy_energies(const Block& charges) const;

  /// The dielectric with the largest loss tangent.
  Material lossiest() const;

  /// By site: its panel. A strip along a wall has the wall's.
  const Indices& panels() const { return panels_; }
  Eigen::Index site_count() const { return feeds_.cols(); }

  /// Nodes × sites.
  const Sparse& feeds() const { return feeds_; }

 private:
  /// With each permittivity raised by `rise` times its share of the largest loss tangent.
  Medium medium(double rise) const;

  const Layup& layup_;
  Indices panels_;
  std::vector<Panel> shapes_;
  std::vector<Filament> filaments_;
  Sparse feeds_;
  double cutoff_;
  std::optional<PanelCouplings> couplings_;
};

}  // namespace stray::integral
