#include "stray/fitting/rational_model.h"

#include <numbers>

namespace stray::fitting {

RationalModel::RationalModel(Eigen::Index ports)
    : inverse(Eigen::MatrixXd::Zero(ports, ports)), constant(inverse), proportional(inverse) {}

int RationalModel::order() const {
  int count = 0;
  for (const auto pole : poles) count += pole.imag() > 0 ? 2 : 1;
  return count;
}

Eigen::MatrixXcd RationalModel::at(double frequency) const {
  const double omega = 2 * std::numbers::pi * frequency;
  const std::complex<double> s(0, omega);
  Eigen::MatrixXcd value(ports(), ports());
  value.real() = constant;
  value.imag() = omega * proportional;
  if (omega != 0) value.imag() -= inverse / omega;
  for (std::size_t k = 0; k < poles.size(); ++k) {
    value += residues[k] * (1.0 / (s - poles[k]));
    if (poles[k].imag() > 0) value += residues[k].conjugate() * (1.0 / (s - std::conj(poles[k])));
  }
  return value;
}

}  // namespace stray::fitting
