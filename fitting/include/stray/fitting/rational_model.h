#pragma once

#include <Eigen/Core>
#include <complex>
#include <vector>

namespace stray::fitting {

/// H(s) = inverse / s + constant + s proportional + Σ residue / (s − pole), with s in rad/s.
///
/// A pole with a positive imaginary part stands for a pair: its conjugate, with the conjugate
/// residue, is part of the sum. Each matrix is ports × ports.
struct RationalModel {
  RationalModel() = default;
  /// H(s) = 0.
  explicit RationalModel(Eigen::Index ports);

  std::vector<std::complex<double>> poles;
  std::vector<Eigen::MatrixXcd> residues;
  Eigen::MatrixXd inverse, constant, proportional;

  Eigen::Index ports() const { return constant.rows(); }

  /// Counts a real pole once and a pair twice.
  int order() const;

  /// The value at `frequency` hertz; at 0 Hz, without the 1/s term.
  Eigen::MatrixXcd at(double frequency) const;
};

}  // namespace stray::fitting
