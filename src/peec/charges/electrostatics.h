#pragma once

#include "linalg/kernels/matrices.h"

namespace stray::peec {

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

  /// The mixes of the columns that may hold the most energy, where 1 J would count.
  virtual Matrix worth_solving(const Block& potentials) const = 0;
};

}  // namespace stray::peec
