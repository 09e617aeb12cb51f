#include "bars.h"
#include "helpers/bessel.h"
#include "problem/constants.h"

using namespace stray;
using namespace stray::testing;

namespace {

constexpr double copper = 5.8e7;

/// Two rods of radius 1 mm, `length` mm long.
std::string two_rods(double spacing, double length) {
  return fmt::format(R"(units: mm
bodies:
  go: {{material: copper, cylinder: {{from: [0, 0, 0], to: [{1}, 0, 0], radius: 1}}}}
  back: {{material: copper, cylinder: {{from: [0, {0}, 0], to: [{1}, {0}, 0], radius: 1}}}}
terminals: {{a: {{at: [0, 0, 0]}}, b: {{at: [{1}, 0, 0]}}, c: {{at: [0, {0}, 0]}}, d: {{at: [{1}, {0}, 0]}}}}
)",
                     spacing, length);
}

template <typename Square>
auto loop(const Square& m) {
  return m(0, 0) + m(1, 1) - 2.0 * m(0, 1);
}

}  // namespace

TEST_CASE("a long round wire has Bessel's impedance") {
  const Solution wire = as_bars(R"(units: mm
physics: mqs
nodes: {a: [0, 0, 0], b: [600, 0, 800]}
segments: {rod: {material: copper, from: a, to: b, radius: 0.5}}
terminals: {a: {node: a}, b: {node: b}}
frequencies: [10, 1e4, 1e5, 1e6, 1e8]
)");
  const double radius = 5e-4,
               outside = mu0 / (2 * pi) * (std::log(2 / radius) - 1 + 4 * radius / pi);
  for (int k = 0; k < 5; ++k) {
    const double frequency = wire.requested.frequencies[k];
    const auto wave = std::sqrt(laplace(frequency) * mu0 * copper);
    const auto inside = wave / (2 * pi * copper * radius) * scaled_bessel_i(0, wave * radius) /
                        scaled_bessel_i(1, wave * radius);
    CHECK(off(resistance(wire, k), inside.real()) < wire.error_estimate.r);
    CHECK(off(inductance(wire, k), outside + inside.imag() / (2 * pi * frequency)) <
          wire.error_estimate.l);
  }
  CHECK(wire.r_dc(0, 0) == near(1 / (copper * pi * radius * radius), 1e-9));
  CHECK(wire.l_pec(0, 0) == near(outside, 5e-4));
  CHECK(wire.error_estimate.r < 0.02);
}

TEST_CASE(
    "two close wires have the proximity effect, the inductance and the capacitance of their line") {
  for (const double spacing : {2.3, 3.0, 8.0}) {
    CAPTURE(spacing);
    const Solution line = as_bars(two_rods(spacing, 2000), {"frequencies=[1e7]"});
    const Solution coils = as_bars(two_rods(spacing, 2000), {"frequencies=[1e8]", "physics=mqs"});
    const double x = spacing / 2, surface = std::sqrt(pi * 1e8 * mu0 / copper);
    CHECK(off(loop(coils.requested.z[0]).real(),
              2 * surface / (pi * 1e-3) * x / std::sqrt(x * x - 1)) < 0.05);
    CHECK(off(loop(coils.l_pec), 2 * mu0 / pi * std::acosh(x)) < 0.01);
    CHECK(off(1 / loop(line.elastance.bottomRightCorner(2, 2)), 2 * pi * eps0 / std::acosh(x)) <
          0.01);
    CHECK(coils.error_estimate.l < 0.01);
  }
}

TEST_CASE(
    "a line with open ends resonates at half a wavelength, and has a line's impedance below") {
  const Solution line = as_bars(two_rods(4, 1000), {"frequencies=[5e7, 2e8]", "conductors=pec"});
  const double wanted = light_speed / 2;
  CHECK(std::ranges::any_of(line.resonances,
                            [&](const Resonance& r) { return off(r.frequency, wanted) < 0.006; }));
  // Between the near ends: the two branches to `ref`, one against the other.
  const double impedance = mu0 * light_speed / pi * std::acosh(2.0);
  CHECK(loop(line.requested.z[0].bottomRightCorner(2, 2)).imag() ==
        near(-impedance / std::tan(2 * pi * 5e7 / light_speed), 0.02));
}

TEST_CASE("the lowest resonance is found above the band too") {
  const Solution low = as_bars(two_rods(4, 300), {"frequencies=[1e3]"}),
                 high = as_bars(two_rods(4, 300), {"frequencies=[6e8]"});
  REQUIRE(low.resonances.size() == 1);
  CHECK(low.resonances[0].frequency == near(high.resonances.at(0).frequency, 0.01));
  CHECK(low.resonances[0].quality == near(high.resonances[0].quality, 0.3));
}

TEST_CASE("a short rod has Smythe's capacitance") {
  const Solution rod = as_bars(R"(units: m
conductors: pec
bodies: {rod: {material: copper, cylinder: {from: [0, 0, 0], to: [0, 0, 16], radius: 1}}}
terminals: {a: {at: [0, 0, 0]}}
frequencies: [1e3]
)");
  CHECK(rod.c_maxwell(0, 0) == near((8 + 6.95 * std::pow(8, 0.76)) * eps0, 0.01));
}

TEST_CASE("the current of two close planes keeps to their facing sides") {
  // One cell wide, so that the strips along them are all the way.
  const auto pair = [](double length) {
    return as_bars(fmt::format(R"(t
.units mm
G1 x1=0 y1=0 z1=0 x2={0} y2=0 z2=0 x3={0} y3=20 z3=0 thick=0.05 seg1=10 seg2=1
+ n1 (0,0,0) n2 (0,20,0) n3 ({0},0,0) n4 ({0},20,0)
G2 x1=0 y1=0 z1=0.1 x2={0} y2=0 z2=0.1 x3={0} y3=20 z3=0.1 thick=0.05 seg1=10 seg2=1
+ n5 (0,0,0.1) n6 (0,20,0.1) n7 ({0},0,0.1) n8 ({0},20,0.1)
.equiv n1 n2
.equiv n5 n6
.equiv n3 n4 n7 n8
.external n1 n5
.end
)",
                               length),
                   {"frequencies=[1e5, 1e7, 1e9]"}, "m.inp");
  };
  const Solution planes = pair(400);
  const double squares = 400.0 / 40;
  for (int k = 0; k < 3; ++k) {
    const auto s = laplace(planes.requested.frequencies[k]), wave = std::sqrt(s * mu0 * copper);
    const auto wanted = squares * (2.0 * wave / (copper * std::tanh(wave * 5e-5)) + s * mu0 * 5e-5);
    const std::complex<double> got = planes.requested.z[k](0, 0);
    CHECK(got.real() == near(wanted.real(), 0.02));
    CHECK(got.imag() == near(wanted.imag(), 0.015));
  }
}
