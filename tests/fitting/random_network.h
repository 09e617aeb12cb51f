#pragma once

#include <Eigen/LU>
#include <numbers>
#include <random>

#include "stray/fitting/network.h"

namespace stray::testing {

/// S of a network that is passive by construction: Z = R + Σ v vᵀ s / (s² + s ω/Q + ω²), with
/// `pairs` resonances below 1 GHz. Normal noise of that size is added to each entry.
inline fitting::Network random_network(int ports, int pairs, int samples, double noise,
                                       unsigned seed) {
  using Complex = std::complex<double>;
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  std::uniform_real_distribution<double> uniform;
  Eigen::MatrixXd shapes(ports, pairs);
  for (double& entry : shapes.reshaped()) entry = normal(random) / std::sqrt(ports);
  Eigen::ArrayXd centres(pairs), widths(pairs);
  for (int k = 0; k < pairs; ++k) {
    centres(k) = (k + 0.2 + 0.6 * uniform(random)) / pairs;
    widths(k) = centres(k) / std::pow(10, 1 + 2 * uniform(random));
  }
  const Eigen::MatrixXcd one = Eigen::MatrixXcd::Identity(ports, ports);
  fitting::Network network{fitting::Parameter::s, {}, {}, std::vector(ports, 50.0)};
  for (int k = 1; k <= samples; ++k) {
    const Complex s(0, 1.0 * k / samples);
    const Eigen::VectorXcd terms = (s / (s * s + s * widths + centres.square())) / pairs;
    const Eigen::MatrixXcd z = 1e-4 * one + shapes * terms.asDiagonal() * shapes.transpose();
    Eigen::MatrixXcd scattering = (z + one).partialPivLu().solve(z - one);
    for (Complex& entry : scattering.reshaped())
      entry += noise / std::numbers::sqrt2 * Complex{normal(random), normal(random)};
    network.frequencies.push_back(1e9 * s.imag());
    network.values.push_back(scattering);
  }
  return network;
}

}  // namespace stray::testing
