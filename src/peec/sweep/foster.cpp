#include "peec/sweep/foster.h"

#include "linalg/kernels/symmetric.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

Matrix weighted_square(const Matrix& f, const Vector& weights) {
  return symmetric_part(f.transpose() * (weights.asDiagonal() * f));
}

/// ω² / (1 + ω² τ²).
Vector loss_weights(const Vector& time_constants, double frequency) {
  const double omega2 = std::pow(2 * pi * frequency, 2);
  return omega2 / (1 + omega2 * time_constants.array().square());
}

}  // namespace

Matrix Foster::resistance(double frequency) const {
  return r_dc + weighted_square(couplings, loss_weights(time_constants, frequency));
}

Matrix Foster::inductance(double frequency) const {
  return l_dc -
         weighted_square(couplings,
                         loss_weights(time_constants, frequency).cwiseProduct(time_constants));
}

Matrix Foster::l_pec() const {
  return l_dc - weighted_square(couplings, time_constants.cwiseInverse());
}

ComplexMatrix Foster::impedance(double frequency) const {
  ComplexMatrix z(r_dc.rows(), r_dc.cols());
  z.real() = resistance(frequency);
  z.imag() = 2 * pi * frequency * inductance(frequency);
  return z;
}

ComplexMatrix Foster::loop_currents(double frequency) const {
  if (std::isinf(frequency))
    return Matrix((-time_constants).cwiseInverse().asDiagonal() * couplings);
  const Complex s = laplace(frequency);
  return (-s / (1.0 + s * time_constants.array())).matrix().asDiagonal() * couplings;
}

Foster Foster::lossless() const {
  return {Matrix::Zero(r_dc.rows(), r_dc.cols()), l_pec(), {}, Matrix(0, r_dc.cols())};
}

Foster Foster::mixed(const Matrix& mix) const {
  return {mix.transpose() * r_dc * mix, mix.transpose() * l_dc * mix, time_constants,
          couplings * mix};
}

}  // namespace stray::peec
