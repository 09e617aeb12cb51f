#pragma once

#include "core/passivity.h"
#include "core/state_space.h"
#include "stray/units.h"

namespace stray::fitting {

// Z is positive real if its poles are stable, its terms in s and 1/s are positive semidefinite, and
// Re Z is positive semidefinite on the jω axis. The Hamiltonian test says where to sample the axis.
// A lossless pole does not show on the axis, so each pole is also sampled at its mirror image.
inline bool is_passive(const ModalModel& impedance, double top) {
  // Chosen: the rounding of the reduction, against the entry itself, and that of terms as large as
  // Z at the top of the band, which cancel at lower frequencies.
  constexpr double relative_rounding = 1e-6, cancellation = 1e-12;
  const ModalModel model = normalised(impedance, angular(top));
  const VectorXd noise = cancellation * model.at_complex(1).diagonal().cwiseAbs().array() + 1e-100;
  const auto is_semidefinite = [&](const MatrixXcd& value) {
    MatrixXd real = (value.real() + value.real().transpose()) / 2;
    real.diagonal() += relative_rounding * value.diagonal().cwiseAbs() + noise;
    return cholesky(std::move(real)).has_value();
  };
  for (const Complex pole : model.poles) {
    const Complex mirror(std::max(-pole.real(), relative_rounding * pole.imag()), pole.imag());
    if (pole.real() > 0 || !is_semidefinite(model.at_complex(mirror))) return false;
  }
  for (const double omega : between_crossings(resistance_crossings(model))) {
    if (!is_semidefinite(model.at_complex({0, omega}))) return false;
  }
  return is_semidefinite(model.inverse) && is_semidefinite(model.proportional);
}

}  // namespace stray::fitting
