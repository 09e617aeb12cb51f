#include "stray/detail/natural_frequencies.h"

#include "core/state_space.h"

namespace stray::fitting {

// With s in units of `scale`, the loops' currents c, their charges q and the states x obey
//
//     (D + s L) c + E q + C x = 0,    s q = c,    s x = A x + B c,
//
// which is (M + s K) z = 0. L may be singular, so the eigenvalues come by shift and invert: those
// of (M + K)⁻¹ K are 1 / (1 − s). A passive circuit has no natural frequency at s = 1.
std::vector<Complex> natural_frequencies(const ModalModel& impedance, const MatrixXd& loops,
                                         double scale) {
  // Milliohms and kilohms meet here, so each loop is scaled to 1 Ω.
  const VectorXd ohms =
      (loops.transpose() * impedance.at_complex(scale).real() * loops).diagonal().cwiseAbs();
  const ModalModel model =
      normalised(impedance.projected(loops * inverse_roots(ohms).asDiagonal()), scale);
  const auto [a, b, c] = realise(model, model.poles);
  const Index n = loops.cols(), states = a.rows(), size = 2 * n + states;
  MatrixXd m = MatrixXd::Zero(size, size), k = MatrixXd::Identity(size, size);
  k.topLeftCorner(n, n) = model.proportional;
  m.topRows(n) << model.constant, model.inverse, c;
  m.block(n, 0, n, n) = -MatrixXd::Identity(n, n);
  m.bottomLeftCorner(states, n) = -b;
  m.bottomRightCorner(states, states) = -a;
  std::vector<Complex> found;
  for (const Complex value : eigenvalues(lu_solve(m + k, k))) {
    if (value.imag() > 0) found.push_back(scale * (1.0 - 1.0 / value));
  }
  return found;
}

}  // namespace stray::fitting
