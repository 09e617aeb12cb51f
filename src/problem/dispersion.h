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
  };

  std::vector<Term> terms;
  std::vector<Row> table;  ///< that they were fitted to, by ascending frequency; or none
  std::optional<std::filesystem::path> file;
  std::string place;

  /// `s` is in rad/s.
  std::complex<double> at(std::complex<double> s) const;

  bool resonates() const;

  struct Error {
    double relative = 0, frequency = 0;
  };

  /// The largest |Δμ| / |μ| over the rows up to the first at or above `top_frequency`.
  Error error_up_to(double top_frequency) const;
};

/// The terms that come nearest to a table of two rows or more.
std::vector<Dispersion::Term> fit_dispersion(const std::vector<Dispersion::Row>& table);

}  // namespace stray
