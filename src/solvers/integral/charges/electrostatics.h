#pragma once

#include <functional>

#include "solvers/integral/matrix/sparse_inverse.h"

namespace stray::integral {

/// The charges that go with the potentials of some sites.
class Electrostatics {
 public:
  virtual ~Electrostatics() = default;

  struct Response {
    Block charges;     ///< sites × cases
    Matrix energies;   ///< potentialsᵀ charges, with the square of the error that those have
    Block potentials;  ///< those that the charges do make
  };

  /// `energy_tolerance` is the square of the charges' relative error.
  virtual Response respond(const Block& potentials, double energy_tolerance) const = 0;
};

/// Conjugate gradients for each column by itself, until its preconditioned residual has fallen to
/// `energy_tolerance`. `residual` begins as the right-hand side.
Block descend(const std::function<Block(const Block&)>& apply, const InverseFactor& preconditioner,
              Block& residual, double energy_tolerance);

}  // namespace stray::integral
