#pragma once

#include "fem/reduction/quasistatic.h"
#include "linalg/direct/block_system.h"

namespace stray {

/// The E-field system of the paper at one frequency, on the splitting V ⊕ W ⊕ U.
///
/// V has a curl; W is the gradients in the metal; U is the gradients outside it. Their diagonal
/// blocks go as 1, s and s², and each is scaled to order 1, which keeps the system stable to 0 Hz.
class FieldSystem {
 public:
  /// Starts with the field on V ⊕ W and its eddy-current operator.
  FieldSystem(const Quasistatic& q, double frequency);

  BlockSystem system;
  int vector_field;
  Complex s, kappa;  ///< jω and s²/c²
  std::vector<double> coupling_shares;
  ComplexMatrix feed;         ///< the terminal feed and the closing leads: vectors × branches
  ComplexMatrix lead_energy;  ///< the constant that the leads add to Z / sμ₀

  /// M_w G, with each skin group weighted by its volume share.
  Sparse coupling() const;

  /// A field of all free scalar unknowns, scaled as U is.
  int add_scalar_field();

  /// The field on U. Its coordinates are those of `insulator_gradients`.
  int add_insulator_field();

  /// Unknowns with dense rows, which are eliminated last.
  int add_border(int size, double scale);

 private:
  /// Scaled by 1 / (√|κ| × the model's radius).
  int add_gradient_field(const std::vector<int>& ranks);

  const Quasistatic* q_;
};

/// scalars × U: the scalar functions off the metal, then each conductor's indicator.
Sparse insulator_gradients(const MeshedProblem& d);

/// U × branches. The net current into each conductor is a whole number, and is made exactly so.
ComplexMatrix branches_on_insulators(const MeshedProblem& d, const Sparse& gradients,
                                     const Block& branches);

/// The place in the elimination of each `kept` unknown, and −1 for the others.
std::vector<int> elimination_ranks(const MeshedProblem& d, const Space& space, const Indices& kept);

}  // namespace stray
