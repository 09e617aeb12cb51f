#include "stray/detail/natural_frequencies.h"

#include "core/dense.h"

namespace stray::fitting {

using Eigen::Index;
using Eigen::MatrixXd;

// With s in units of `scale`, the loops' currents c, their charges q and the states x obey
//
//     (D + s L) c + E q + C x = 0,    s q = c,    s x = A x + B c,
//
// which is (M + s K) z = 0. L may be singular, so the eigenvalues come by shift and invert: those
// of (M + K)⁻¹ K are 1 / (1 − s). A passive circuit has no natural frequency at s = 1.
std::vector<std::complex<double>> natural_frequencies(const ModalModel& impedance,
                                                      const MatrixXd& loops, double scale) {
  // Milliohms and kilohms meet here, so each loop is scaled to 1 Ω.
  const Eigen::VectorXd ohms =
      (loops.transpose() * impedance.at_complex(scale).real() * loops).diagonal().cwiseAbs();
  ModalModel model{RationalModel(loops.cols())};
  model.add(impedance, loops * ohms.cwiseSqrt().cwiseInverse().asDiagonal());

  const Index n = loops.cols(), size = 2 * n + model.order();
  MatrixXd m = MatrixXd::Zero(size, size), k = MatrixXd::Identity(size, size);
  k.topLeftCorner(n, n) = scale * model.proportional;
  m.topLeftCorner(n, n) = model.constant;
  m.block(0, n, n, n) = model.inverse / scale;
  m.block(n, 0, n, n) = -MatrixXd::Identity(n, n);
  for (Index number = 0, x = 2 * n; number < std::ssize(model.poles); ++number, ++x) {
    const std::complex<double> pole = model.poles[number] / scale;
    Eigen::RowVectorXcd in = model.inputs.row(number) / scale;
    Eigen::VectorXcd out = (pole.imag() > 0 ? 2 : 1) * model.outputs.col(number);
    const double in_size = in.norm(), out_size = out.norm(), mean = std::sqrt(in_size * out_size);
    in *= mean > 0 ? mean / in_size : 0, out *= mean > 0 ? mean / out_size : 0;
    m(x, x) = -pole.real();
    m.row(x).head(n) = -in.real(), m.col(x).head(n) = out.real();
    if (pole.imag() == 0) continue;
    ++x;
    m(x, x) = -pole.real(), m(x - 1, x) = pole.imag(), m(x, x - 1) = -pole.imag();
    m.row(x).head(n) = -in.imag(), m.col(x).head(n) = -out.imag();
  }
  std::vector<std::complex<double>> found;
  for (const std::complex<double> value : eigenvalues(solve(m + k, k))) {
    if (value.imag() > 0) found.push_back(scale * (1.0 - 1.0 / value));
  }
  return found;
}

}  // namespace stray::fitting
