#pragma once

#include <Eigen/Core>
#include <cmath>
#include <complex>
#include <functional>
#include <numbers>
#include <random>
#include <set>

#include "stray/detail/dense.h"
#include "stray/fitting/fit_impedance.h"

// Impedances in closed form, of the kinds that the field solver gives.
namespace stray::testing {

using Complex = std::complex<double>;

struct Structure {
  std::function<Eigen::MatrixXcd(Complex s)> z;
  Eigen::MatrixXd r_dc, elastance;
  std::vector<fitting::KnownResonance> resonances;

  Eigen::MatrixXcd at(double frequency) const { return z({0, 2 * std::numbers::pi * frequency}); }

  /// Evenly in the logarithm, and more closely about each resonance.
  fitting::ImpedanceData sampled(double from, double to, int per_decade) const {
    fitting::ImpedanceData data{{}, {}, r_dc, elastance};
    const int steps = static_cast<int>(std::round(per_decade * std::log10(to / from)));
    std::set<double> frequencies{to};
    for (int k = 0; k < steps; ++k) frequencies.insert(from * std::pow(to / from, 1.0 * k / steps));
    for (const auto& [frequency, quality] : resonances) {
      if (frequency > 2 * to) continue;
      data.resonances.push_back({frequency, quality});
      for (double offset = std::max(0.3 / quality, 1e-4); offset < 0.2; offset *= 3) {
        frequencies.insert({frequency * (1 - offset), frequency * (1 + offset)});
      }
    }
    for (int k = 1; k < 24 && !data.resonances.empty(); ++k)
      frequencies.insert(to * (k + 0.1) / 24);
    data.frequencies.assign(frequencies.begin(), frequencies.upper_bound(to));
    for (const double frequency : data.frequencies) data.z.push_back(at(frequency));
    return data;
  }
};

/// The internal impedance of a round wire over its DC resistance, x I₀(x) / 2 I₁(x) with x² = sτ.
inline Complex skin_factor(Complex s_tau) {
  Complex tail = 0;
  for (int n = 30 + static_cast<int>(8 * std::pow(std::abs(s_tau), 0.25)); n >= 2; --n) {
    tail = s_tau / (2.0 * n + tail);
  }
  return 1.0 + tail / 2.0;
}

/// 50 mm of copper with a radius of 1 mm.
inline Structure round_wire() {
  return {[](Complex s) {
            return Eigen::MatrixXcd::Constant(1, 1,
                                              2.744e-4 * skin_factor(s * 7.29e-5) + s * 36e-9);
          },
          Eigen::MatrixXd::Constant(1, 1, 2.744e-4)};
}

/// Wires of unlike thickness with a coupling of 0.98 between neighbours, and eddy currents that
/// they share.
inline Structure coupled_wires(int count, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform(0, 1);
  Eigen::VectorXd resistance(count), times(count), shared_times(count + 1);
  Eigen::MatrixXd inductance(count, count), shares(count, count + 1);
  for (int k = 0; k < count; ++k) {
    times(k) = std::pow(10, -6 + 2.5 * uniform(random));
    resistance(k) = 2e-8 / times(k);
    for (int other = 0; other < count; ++other) {
      inductance(k, other) = 50e-9 * std::pow(0.98, std::abs(k - other));
    }
  }
  for (double& time : shared_times) time = std::pow(10, -6 + 3 * uniform(random));
  for (double& share : shares.reshaped()) share = (2 * uniform(random) - 1) / std::sqrt(count);
  return {[=](Complex s) {
            Eigen::VectorXcd eddy(count + 1);
            for (int k = 0; k <= count; ++k) {
              eddy(k) = 2e-8 / shared_times(k) * (skin_factor(s * shared_times(k)) - 1.0);
            }
            Eigen::MatrixXcd z = s * inductance + shares * eddy.asDiagonal() * shares.transpose();
            for (int k = 0; k < count; ++k) z(k, k) += resistance(k) * skin_factor(s * times(k));
            return z;
          },
          resistance.asDiagonal()};
}

/// Coupled lines over ref, as `sections` of series and shunt parts. Their branches are each line
/// from end to end, then each near end to ref. The first resonance is near 250 MHz.
inline Structure coupled_lines(int count, int sections, bool lossy, double loss_tangent = 0) {
  Eigen::MatrixXd inductance(count, count);
  for (int a = 0; a < count; ++a) {
    for (int b = 0; b < count; ++b) inductance(a, b) = 100e-9 * std::pow(0.6, std::abs(a - b));
  }
  Eigen::MatrixXd capacitance = 4e-18 * lu_solve(inductance, inductance.Identity(count, count));
  for (int k = 0; k < count; ++k) capacitance(k, k) += 3e-12 * (k + 1) / count;
  const auto permittivity = [=](Complex s) {
    Complex value = 1;
    for (double pole = 1e3; pole < 1e12; pole *= 10)
      value += 1.47 * loss_tangent / (1.0 + s / pole);
    return value;
  };
  const double r_dc = lossy ? 5e-3 : 0;
  Eigen::MatrixXd elastance = Eigen::MatrixXd::Zero(2 * count, 2 * count);
  elastance.bottomRightCorner(count, count) =
      lu_solve(capacitance * permittivity(0).real(), inductance.Identity(count, count));

  // A sum over the ladder's modes, in which nothing cancels at low frequency.
  const auto z = [=](Complex s) {
    const Eigen::MatrixXcd one = Eigen::MatrixXcd::Identity(count, count);
    const Eigen::MatrixXcd series =
        (s * inductance + r_dc * skin_factor(s * 1e-5) * one) / sections;
    const Eigen::MatrixXcd shunt = s * permittivity(s) * capacitance;
    Eigen::MatrixXcd result = Eigen::MatrixXcd::Zero(2 * count, 2 * count);
    result.bottomRightCorner(count, count) = lu_solve_complex(shunt, one);
    for (int mode = 1; mode <= sections; ++mode) {
      const double angle = std::numbers::pi * mode / (sections + 1);
      const double stiffness = (sections + 1) * (2 - 2 * std::cos(angle));
      const double near = std::sqrt(2.0) * std::cos(angle / 2), across = mode % 2 ? 2 * near : 0;
      const Eigen::MatrixXcd term = lu_solve_complex(stiffness * one + series * shunt, series);
      result.topLeftCorner(count, count) += across * across * term;
      result.topRightCorner(count, count) += across * near * term;
      result.bottomLeftCorner(count, count) += across * near * term;
      result.bottomRightCorner(count, count) += near * near * term;
    }
    return result;
  };
  Structure lines{z, r_dc * Eigen::MatrixXd::Identity(count, count), elastance};
  const Eigen::MatrixXd root = *cholesky(capacitance);
  const auto [products, shapes] = symmetric_eigenpairs(root * inductance * root.transpose());
  for (int mode = 1; mode <= sections; ++mode) {
    const double angle = std::numbers::pi * mode / (sections + 1);
    for (int k = 0; k < count; ++k) {
      const double weight = (root.transpose() * shapes.col(k)).squaredNorm();
      Complex s(0, 1e9);
      for (int step = 0; step < 5; ++step) {
        const Complex product = products(k) + weight * r_dc * skin_factor(s * 1e-5) / s;
        s = Complex(0, 1) * std::sqrt(sections * (sections + 1) * (2 - 2 * std::cos(angle)) /
                                      (product * permittivity(s)));
      }
      lines.resonances.push_back(
          {s.imag() / (2 * std::numbers::pi), std::abs(s.imag() / (2 * s.real()))});
    }
  }
  return lines;
}

}  // namespace stray::testing
