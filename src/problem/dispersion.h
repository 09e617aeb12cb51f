#pragma once

#include <complex>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace stray {

/// A permeability that depends on frequency: 1 + Σ strength / (1 + jf/corner − (f/resonance)²).
/// No strength is negative, so it is causal and passive.
struct Dispersion {
  /// Debye's relaxation where the resonance is infinite, and otherwise Lorentz's.
  struct Term {
    double strength, corner, resonance;

    /// `jf` is s/2π.
    std::complex<double> at(std::complex<double> jf) const {
      return strength / (1.0 + jf / corner + (jf / resonance) * (jf / resonance));
    }
  };

  /// μ = μ′ − jμ″.
  struct Row {
    double frequency, real, loss;

    std::complex<double> value() const { return {real, -loss}; }
    bool operator==(const Row&) const = default;
  };

  /// The largest relative error of the terms against the table, within the model's band.
  struct Error {
    double relative = 0, frequency = 0;
  };

  std::vector<Term> terms;
  std::vector<Row> table;  ///< by ascending frequency; empty if the terms were given
  std::optional<std::filesystem::path> file;
  std::string place;
  Error error, loss_error;  ///< in μ, and in μ″ alone

  /// `s` is in rad/s.
  std::complex<double> at(std::complex<double> s) const;

  bool resonates() const;
};

}  // namespace stray
