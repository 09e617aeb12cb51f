#pragma once

#include "peec/charges/electrostatics.h"
#include "surface/shell/interior.h"

namespace stray::surface {

/// The charges on the metal's triangles for their potentials.
///
/// The energy is that of the field in a vacuum, from the single layer S, plus ∫ χ |∇ψ|² inside the
/// dielectrics, where χ = ε − 1, from finite elements K. With T the means of ψ on the triangles,
/// its minimum has (S + T K⁻¹ Tᵀ) q = the potentials at q = 0. That is symmetric and positive
/// definite, and a thin film's uniform field is exact.
class SurfaceCharges final : public peec::Electrostatics {
 public:
  /// Both must outlive it.
  SurfaceCharges(const Shell& shell, const SingleLayer& single_layer);

  struct Field {
    Block sources;  ///< q on all triangles: charges over ε₀, without those of the finite elements
    Block potentials;  ///< ψ; no rows without dielectrics
    Block charges;     ///< the free ones, on the metal's triangles
  };
  Field solve(const Block& potentials, double energy_tolerance) const;

  Response respond(const Block& potentials, double energy_tolerance) const override;
  Block rough_charges(const Block& potentials, double energy_tolerance) const override;
  Matrix worth_solving(const Block& potentials) const override;

  /// χ by region, and zero in the metal.
  double susceptibility(int region) const;

  /// The elements in the dielectrics, if there are any.
  const std::optional<Interior>& interior() const { return interior_; }

  /// The dielectric with the largest loss tangent. The others follow it over frequency.
  Material lossiest() const;

  /// The energies inside the dielectrics, each weighted by its share of that loss tangent.
  Matrix lossy_energies(const Block& potentials) const;

 private:
  Block rough_in_vacuum(const Block& potentials) const;

  /// ψ for the metal's potentials, with no field through the dielectrics' faces to the air.
  Block insulated(const Block& potentials) const;

  struct Dielectrics {
    Sparse stiffness, means, means_transposed;
    Cholesky factor;
  };

  const Shell& shell_;
  const SingleLayer& single_layer_;
  peec::InverseFactor inverse_;

  /// Triangles × the dielectrics that touch no metal: 1 on each, and a rough unit charge on it.
  Block floating_, neutralising_;
  std::optional<Interior> interior_;
  std::optional<Dielectrics> dielectrics_;
};

}  // namespace stray::surface
