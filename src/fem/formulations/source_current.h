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

  /// The gauge potential divided by sμ₀: S_w⁻¹ (Gᵀ M_w x + M₀ g). `shares` weights the `couplings`.
  Block compensated_potential(const Block& x, const Block& g,
                              const std::vector<double>& shares) const;

  /// The paper's compensation μ₀ gᵀ M₀ g, in henries.
  Matrix compensation(const Block& g) const;

  /// X, scalars × 3: the coordinates on the metal, times the factor below. For ports b, the
  /// inductance of the space beyond the boundary is (Xᵀb)ᵀ(Xᵀb).
  Block beyond_boundary() const;
  double beyond_boundary_factor() const;

  /// M_w G, vectors × scalars: one matrix for the insulators, then one for each lossy skin group.
  const std::vector<Sparse>& couplings() const;
  const Sparse& stiffness() const { return solvable_stiffness().matrix(); }
  const Sparse& scalar_mass() const;
  /// The constant field, of unit norm in M₀. It has no column inside an electric boundary.
  const Block& constant() const { return constant_; }

  void drop_factor() const {
    if (stiffness_) stiffness_->drop_factor();
  }

  /// Frees the matrices. They are assembled again when next needed.
  void drop_matrices() const { stiffness_.reset(), mass_.reset(), couplings_.clear(); }

 private:
  const SolvableMatrix& solvable_stiffness() const;

  const MeshedProblem* d_;
  mutable std::optional<SolvableMatrix> stiffness_;
  mutable std::optional<Sparse> mass_;
  mutable std::vector<Sparse> couplings_;
  Block constant_;
};

}  // namespace stray
