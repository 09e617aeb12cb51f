#pragma once

#include "fem/domain/meshed_problem.h"
#include "linalg/direct/cholesky.h"

namespace stray {

/// S_m = ∫ ∇u · ∇v over one material.
Sparse dielectric_stiffness(const MeshedProblem& d, const Material& material);

/// Electrostatic potentials that are harmonic outside the metal. Charges and capacitances are
/// divided by ε₀.
class Electrostatics {
 public:
  explicit Electrostatics(const MeshedProblem& d);

  /// S_ε = ∫ ε ∇u · ∇v, scalars × scalars.
  const Sparse& stiffness() const { return stiffness_.matrix(); }

  /// scalars × conductors: the potentials of a unit charge on each conductor, the others neutral.
  const Block& unit_charge_potentials() const { return unit_charge_potentials_; }

  /// The inverse of the Maxwell matrix inside the boundary.
  const Matrix& elastance() const { return elastance_; }

  /// What the space beyond the boundary adds to each entry of the elastance.
  double beyond_boundary() const { return beyond_boundary_; }

  /// In farads, with the space beyond the boundary.
  Matrix maxwell_capacitance() const;

  /// conductors × columns: the sums of charges or currents over each conductor.
  Matrix totals(const Block& charges) const;

  Block charges(const Block& potentials) const;

  /// The harmonic potentials that equal these on the metal, up to the constant on each conductor
  /// that leaves it neutral.
  Block neutral_extension(const Block& potentials) const;

  /// The Gram matrix φᵀ S_ε φ.
  Matrix energies(const Block& potentials) const;

  /// An S_ε-orthonormal basis of these potentials.
  Block orthonormalised(const Block& potentials, double negligible = 1e-12) const;

  /// The potentials of charges in the insulators, with all metal grounded.
  Block grounded_potentials(const Block& charges) const { return stiffness_.solve(charges); }

  /// S_ε⁻¹ S_m φ for each lossy dielectric m, side by side: how the potentials of fixed charges
  /// change with its permittivity, to first order.
  Block dielectric_responses(const Block& potentials) const;

  void drop_factor() const { stiffness_.drop_factor(); }

 private:
  Block extension(const Block& potentials) const;

  const MeshedProblem* d_;
  SolvableMatrix stiffness_;
  Block indicators_, unit_charge_potentials_;
  Matrix elastance_;
  double beyond_boundary_ = 0;
};

/// The potential coefficients P(s) between charge distributions, with lossy dielectrics.
class Elastance {
 public:
  /// `modes` are neutral, and orthonormal in S_ε. P is on the unit charges, then on the modes.
  Elastance(const MeshedProblem& d, const Electrostatics& statics, const Block& modes);

  /// In 1/F.
  ComplexMatrix at(double frequency) const;

 private:
  Matrix nominal_, beyond_boundary_;
  // S_ε and each dielectric's share of it, projected on the potentials and on the Krylov vectors
  // that a change of ε adds to them.
  Matrix projected_;
  std::vector<std::pair<Material, Matrix>> dielectrics_;
};

}  // namespace stray
