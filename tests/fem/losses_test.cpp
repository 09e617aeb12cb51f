#include <fmt/core.h>

#include "fem/solved.h"
#include "helpers/bessel.h"
#include "problem/constants.h"

using namespace stray;
using namespace stray::testing;
using Complex = std::complex<double>;

namespace {

constexpr double sigma = 5.8e7;

double sheet_resistance(double frequency) {
  return std::sqrt(pi * frequency * mu0 / sigma);
}

/// Schelkunoff's internal impedance of a metre of tube, for a return outside it.
Complex tube_impedance(double frequency, double inner, double outer) {
  const Complex k = Complex(1, 1) * sigma * sheet_resistance(frequency), a = k * inner,
                b = k * outer;
  const Complex reflected = scaled_bessel_i(1, a) / scaled_bessel_k(1, a) * std::exp(2.0 * (a - b));
  return k / (2 * pi * outer * sigma) *
         (scaled_bessel_i(0, b) + reflected * scaled_bessel_k(0, b)) /
         (scaled_bessel_i(1, b) - reflected * scaled_bessel_k(1, b));
}

/// For each frequency, from two lengths `l` of one line. Their difference is free of the ends.
std::vector<double> resistance_per_metre(const std::string& line, double shorter, double longer) {
  const auto of_length = [&](double l) {
    return solved("units: mm\nphysics: mqs\n" + line, {fmt::format("parameters.l={}", l)});
  };
  const Solution first = of_length(shorter), second = of_length(longer);
  std::vector<double> values;
  for (int k = 0; k < first.requested.z.size(); ++k)
    values.push_back((resistance(second, k) - resistance(first, k)) / (1e-3 * (longer - shorter)));
  return values;
}

}  // namespace

TEST_CASE("a sphere in a lossy shell has the loss and the dispersion of its closed form") {
  constexpr double permittivity = 4.4, loss_tangent = 0.02, measured_at = 1e6;
  const std::string ball = R"(units: mm
conductors: pec
materials: {shell: {permittivity: 4.4, loss_tangent: 0.02, measured_at: 1 MHz}}
bodies:
  ball: {material: copper, sphere: {center: [0, 0, 0], radius: 1}}
  shell: {material: shell, sphere: {center: [0, 0, 0], radius: 3}}
terminals: {a: {body: ball}}
ports: {p: [a, ref]}
frequencies: [1e4, 1e6, 1e8]
)";
  for (const std::string solver : {"reduced", "direct"}) {
    const Solution solution = solved(ball, {"solver=" + solver});
    Complex first_got, first_wanted;
    for (int k = 0; const double frequency : solution.requested.frequencies) {
      CAPTURE(solver);
      CAPTURE(frequency);
      // By Kramers and Kronig, a constant ε″ makes ε′ fall by (2/π) ε″ for each factor of e.
      const Complex shell =
          permittivity *
          Complex(1 - 2 / pi * loss_tangent * std::log(frequency / measured_at), -loss_tangent);
      const Complex wanted = ((1 - 1 / 3.0) / shell + 1 / 3.0) / (4 * pi * eps0 * 1e-3);
      const Complex got = laplace(frequency) * solution.requested.z[k](0, 0);
      CHECK(off(got.real(), wanted.real()) < 0.01);
      CHECK(off(got.imag(), wanted.imag()) < 0.01);
      if (k++ == 0) {
        first_got = got, first_wanted = wanted;
      } else {
        CHECK(off((got - first_got).real(), (wanted - first_wanted).real()) < 0.01);
      }
    }
  }
}

TEST_CASE("two wires side by side have the loss of the proximity effect") {
  const auto r = resistance_per_metre(R"(parameters: {l: 1}
bodies:
  go: {material: copper, cylinder: {from: [0, 0, 0], to: [l, 0, 0], radius: 1}}
  back: {material: copper, cylinder: {from: [0, 2.5, 0], to: [l, 2.5, 0], radius: 1}}
  short: {material: copper, box: [l, -1.5, -1.5, l + 1, 4, 1.5]}
terminals: {a: {at: [0, 0, 0]}, b: {at: [0, 2.5, 0]}}
frequencies: [1e8]
)",
                                      8, 24);
  // The spacing is 1.25 diameters, which raises R by 1.25 / √(1.25² − 1).
  CHECK(off(r[0], 2 * sheet_resistance(1e8) / (2e-3 * pi) * 5 / 3) < 0.05);
}

TEST_CASE("a thin tube's resistance follows its Bessel functions from DC to a thin skin") {
  const Solution solution = solved(R"(units: mm
physics: mqs
bodies:
  tube:
    material: copper
    cylinder: {from: [0, 0, 0], to: [40, 0, 0], radius: 1}
    holes: [{cylinder: {from: [-1, 0, 0], to: [41, 0, 0], radius: 0.75}}]
terminals: {a: {at: [0, 0.9, 0]}, b: {at: [40, 0.9, 0]}}
frequencies: [1, 3e4, 2e5, 1e6, 1e8]
)");
  for (int k = 0; const double frequency : solution.requested.frequencies) {
    CAPTURE(frequency);
    CHECK(off(resistance(solution, k++), 0.04 * tube_impedance(frequency, 0.75e-3, 1e-3).real()) <
          0.05);
  }
}

TEST_CASE("a square bar's edges raise its loss by 4/π") {
  const auto r = resistance_per_metre(R"(parameters: {l: 1}
bodies: {bar: {material: copper, box: [0, 0, 0, l, 50, 50]}}
terminals: {a: {at: [0, 25, 25]}, b: {at: [l, 25, 25]}}
frequencies: [1e9]
accuracy: 0.5%
)",
                                      250, 750);
  // Cockcroft's conformal map, for a skin far thinner than the side. The difference doubles the
  // 2.5 % that are asked of each length.
  CHECK(off(r[0], sheet_resistance(1e9) / (pi * 0.05)) < 0.05);
}
