#pragma once

#include "fem/domain/meshed_problem.h"
#include "linalg/direct/cholesky.h"

namespace stray {

/// The source current w∇g that closes each port's circuit through space.
/// A port is a column of the scalar space whose sum over each conductor is zero.
class SourceCurrent {
 public:
  explicit SourceCurrent(const MeshedProblem& d);

  /// g with S_w g = ports. Inside a magnetic boundary its mean is zero.
  Block potential(const Block& ports) const;

  /// The gauge potential over sμ₀: S_w⁻¹ (Gᵀ M_w x + M₀ g), with each part weighted by `shares`.
  Block compensated_potential(const Block& x, const Block& g,
                              const std::vector<double>& shares) const;

  /// The paper's compensation μ₀ gᵀ M₀ g, in henries.
  Matrix compensation(const Block& g) const;

  /// scalars × 3. With ports b, the inductance of the space beyond the boundary is (Xᵀb)ᵀ(Xᵀb).
  const Block& beyond_boundary() const { return beyond_boundary_; }

  /// X is this factor times the coordinates, on the metal.
  double beyond_boundary_factor() const { return beyond_boundary_factor_; }

  /// M_w G, vectors × scalars, in parts: the insulators, then each skin group.
  const std::vector<Sparse>& couplings() const;
  const Sparse& stiffness() const { return solvable_stiffness().matrix(); }
  const Sparse& scalar_mass() const;
  /// The constant field, of unit norm in M₀. It has no column inside an electric boundary.
  const Block& constant() const { return constant_; }

  void drop_factor() const { solvable_stiffness().drop_factor(); }

  /// They are assembled again when next asked for.
  void drop_matrices() const { stiffness_.reset(), mass_.reset(), couplings_.clear(); }

 private:
  const SolvableMatrix& solvable_stiffness() const;

  const MeshedProblem* d_;
  mutable std::optional<SolvableMatrix> stiffness_;
  mutable std::optional<Sparse> mass_;
  mutable std::vector<Sparse> couplings_;
  Block constant_;
  double beyond_boundary_factor_ = 0;
  Block beyond_boundary_;
};

}  // namespace stray
