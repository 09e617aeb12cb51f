#include "fem/formulations/pml.h"

#include "problem/constants.h"

namespace stray {
namespace {

/// The one-way attenuation at high frequency, in nepers. A steeper layer would reflect from the
/// mesh instead. Chosen; the dipole of docs/validation.md tests it.
constexpr double attenuation = 3.5;
constexpr Complex j{0, 1};

/// h₁/j₁ and (x h₁)′/(x j₁)′, with outgoing h₁, each without its pole at 0: 3j/x³ and −3j/(2x³).
std::pair<Complex, Complex> dipole_reflections(Complex x) {
  if (std::abs(x) < 0.03) return {1.0 + 1.8 * j / x, 1.0 + 0.45 * j / x};
  const Complex outgoing = std::exp(-j * x), cube = x * x * x;
  const Complex scalar = outgoing * (j - x) / (std::sin(x) - x * std::cos(x));
  const Complex vector =
      outgoing * (j * x * x + x - j) / (x * std::cos(x) + (x * x - 1.0) * std::sin(x));
  return {scalar - 3.0 * j / cube, vector + 1.5 * j / cube};
}

}  // namespace

Pml::Pml(const Mesh& mesh, double frequency)
    : inner_(mesh.air_radius),
      thickness_(mesh.outer_radius - mesh.air_radius),
      wavenumber_(2 * pi * frequency / light_speed) {
  const double phase = wavenumber_ * thickness_;
  stretch_ = -j * attenuation * phase / (1 + phase * phase);
}

Coefficient Pml::change(Tensor tensor, bool imaginary) const {
  const auto at = [*this, tensor, imaginary](const Vector3& position) -> Matrix3 {
    const double r = position.norm(), depth = std::max(r - inner_, 0.0) / thickness_;
    const Complex radial = 1.0 + 2 * depth * stretch_;
    const Complex around = 1.0 + depth * depth * thickness_ / r * stretch_;
    const auto part = [&](Complex value) { return imaginary ? value.imag() : value.real() - 1; };
    if (tensor == Tensor::volume) return part(radial * around * around) * Matrix3::Identity();
    Complex along = around * around / radial, across = radial;
    if (tensor == Tensor::reluctivity) along = 1.0 / along, across = 1.0 / across;
    const Matrix3 outward = position * position.transpose() / (r * r);
    return part(along) * outward + part(across) * (Matrix3::Identity() - outward);
  };
  return {[](int region) { return region == pml_region ? 1.0 : 0.0; }, at};
}

Pml::Remainder Pml::remainder() const {
  const double k = wavenumber_, impedance = mu0 * light_speed;
  const Complex x = k * (inner_ + thickness_ * (1.0 + stretch_));
  const auto [scalar, vector] = dipole_reflections(x);
  const double dipole = -radiation().charge_dipole.real();
  // Charge that arrives with no current to bring it would radiate −30 Ω. `ref` stands for a return
  // conductor, so that term is left out.
  const Complex charge = impedance / (4 * pi) * (1.0 - j * std::exp(-j * x) / std::sin(x));
  return {charge, dipole * (2.0 * vector + scalar), -dipole * (scalar + 3.0 * j / (x * x * x))};
}

Pml::Remainder Pml::radiation() const {
  const double dipole = mu0 * light_speed * wavenumber_ * wavenumber_ / (12 * pi);
  return {0, 3 * dipole, -dipole};
}

}  // namespace stray
