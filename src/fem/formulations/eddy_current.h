#pragma once

#include "fem/skin/surface_impedance.h"

namespace stray {

/// A term that a lossy core adds to the operator of a core with its DC permeability.
struct CoreTerm {
  enum class Kind {
    reluctivity,  ///< (ν(s) − ν(0)) ∫ curl v · curl x
    currents,     ///< sμ₀ (σ + sε) ∫ v · x
  };

  Material material;
  Kind kind;
  int number;  ///< among all terms
};

/// The eddy-current operator A(s) = K + sμ₀M_σ on V ⊕ W, joined to the surface impedance.
///
/// Each skin group's volume matrices are weighted by its volume share, and its surface admittance
/// by the rest. Eliminating the interior then leaves that same mix of the two responses, so the
/// crossover is passive, and one operator serves the reduced and the direct solver.
class EddyCurrent {
 public:
  /// `insulators` is the curl-curl matrix outside the metal.
  EddyCurrent(const MeshedProblem& d, Sparse insulators, double top_frequency);

  const std::vector<Term>& terms() const { return terms_; }
  const SurfaceImpedance& surface() const { return surface_; }
  const std::vector<CoreTerm>& core_terms() const { return core_terms_; }

  /// The weight of each term.
  std::vector<Complex> weights(Complex s, const std::vector<double>& volume_shares) const;
  std::vector<Complex> weights_at(double frequency) const;

  /// The weight of each of `SourceCurrent::couplings`.
  std::vector<double> coupling_shares(double frequency) const;

  /// The resistance matrix of the metal alone, for the fields [Re x, Im x].
  Matrix metal_loss(double frequency, const Block& fields) const;

  /// A at a real s, positive definite on `MeshedProblem::vectors_with_sibc`.
  Sparse real_matrix(double s, const std::vector<double>& volume_shares) const;

  /// The diagonal of A at a real s, with all metal solid.
  Vector diagonal(double s) const;

 private:
  const MeshedProblem* d_;
  SurfaceImpedance surface_;
  std::vector<Term> terms_;
  std::vector<CoreTerm> core_terms_;  ///< the last ones
};

/// The curl-curl matrix outside the metal.
Sparse insulator_stiffness(const MeshedProblem& d);

/// Re Σ weights[q] terms[q].
Sparse real_sum(const MeshedProblem& d, const std::vector<Term>& terms,
                const std::vector<Complex>& weights);

}  // namespace stray
