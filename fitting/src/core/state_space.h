#pragma once

#include "core/vector_fitting.h"
#include "stray/detail/reduced_circuit.h"

namespace stray::fitting {

/// c (s − a)⁻¹ b. `a` is states × states, `b` is states × ports, and `c` is ports × states.
struct StateSpace {
  MatrixXd a, b, c;
};

/// Gilbert's realisation of the partial fractions, in real numbers: a pair of poles takes two
/// states. Each pole is put at its entry of `places`, which a change of variable may have moved.
StateSpace realise(const ModalModel& model, const Poles& places);

/// The same model as a function of s / `unit`.
ModalModel normalised(ModalModel model, double unit);

/// The zeros of a one-port's `function`, over `unit`. Unstable ones are mirrored to the left.
Poles zeros_of(RationalModel function, double unit);

/// The ω at which a singular value of `scattering` may equal `level`. No singular value of its
/// constant term may equal `level`.
std::vector<double> gain_crossings(const ModalModel& scattering, bool is_symmetric, double level);

/// The ω at which the real part of a symmetric `impedance` may be singular. The top of its band
/// must be near ω = 1. Both functions err on the side of too many.
std::vector<double> resistance_crossings(const ModalModel& impedance);

}  // namespace stray::fitting
