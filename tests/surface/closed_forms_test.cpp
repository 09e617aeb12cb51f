#include <fmt/core.h>

#include "helpers/bessel.h"
#include "problem/constants.h"
#include "surface/by_surfaces.h"
#include "surface/currents/skin_ladder.h"

using namespace stray;
using namespace stray::testing;

namespace {

constexpr double copper = 5.8e7;

/// The impedance of each metre of a straight `body`, from two lengths, which removes its ends.
std::vector<Complex> per_metre(const std::string& keys, double length) {
  const std::string model = "units: mm\nphysics: mqs\nparameters: {l: 1}\n" + keys;
  const auto solved = [&](double own) {
    return by_surfaces(model, {fmt::format("parameters.l={}", own)}).requested.z;
  };
  const auto shorter = solved(length), longer = solved(3 * length);
  std::vector<Complex> z;
  for (size_t k = 0; k < shorter.size(); ++k) {
    const Eigen::VectorXcd loop = Eigen::VectorXcd::LinSpaced(shorter[k].rows(), -1, 1);
    z.push_back(loop.dot((longer[k] - shorter[k]) * loop) / (2e-3 * length));
  }
  return z;
}

const std::string ball = R"(units: mm
conductors: pec
frequencies: [1000]
accuracy: 0.3%
materials: {coat: {permittivity: 5}}
bodies:
  ball: {material: copper, sphere: {center: [0, 0, 0], radius: 4}}
terminals: {a: {body: ball}}
ports: {p: [a, ref]}
)";

}  // namespace

TEST_CASE("the ladder of plates follows the skin law of any order") {
  surface::SkinLadder ladder;
  const std::array orders{2.6, 3.0, 4.0, 5.0, 6.0};
  for (int k = 0; const double order : orders) {
    for (const auto& [rung, weight] : ladder.rungs_for(order, 1.7e-5))
      ladder.rung(rung).emplace_back(k, k, weight);
    ++k;
  }
  const std::vector<SkinTerm> terms = ladder.terms(orders.size());
  for (int step = 0; step < 24; ++step) {
    const Complex s = laplace(1e3 * std::pow(2, step));
    const ComplexMatrix z = local_voltages(terms, s, ComplexMatrix::Ones(orders.size(), 1));
    for (int k = 0; const double order : orders)
      CHECK(std::abs(z(k++, 0) / (1.0 + SkinLaw{order, 1.7e-5}(s)) - 1.0) < 0.015);
  }
}

TEST_CASE("a round wire has Bessel's resistance from DC to 1 GHz, and Rosa's inductance") {
  const Solution wire = by_surfaces(R"(units: mm
physics: mqs
frequencies: [1, 1e4, 3e4, 1e5, 1e6, 1e9]
bodies: {wire: {material: copper, cylinder: {from: [0, 0, 0], to: [80, 0, 0], radius: 1}}}
terminals: {a: {at: [0, 0, 0]}, b: {at: [80, 0, 0]}}
)");
  for (int k = 0; const double frequency : wire.requested.frequencies) {
    CAPTURE(frequency);
    CHECK(resistance(wire, k++) ==
          near(0.08 * wire_impedance(1e-3, copper, frequency).real(), 0.025));
  }
  CHECK(wire.l_dc(0, 0) == near(1.6e-8 * (std::log(160) - 0.75 + 0.9054 / 80), 0.005));
}

TEST_CASE("Wheeler's rule gives a square bar the loss of its logarithmic capacity") {
  // That capacity is proportional to the side a, so R = Rs / πa for each metre.
  const std::vector<Complex> z = per_metre(R"(frequencies: [1e9]
bodies: {bar: {material: copper, box: [0, 0, 0, l, 1, 1]}}
terminals: {a: {at: [0, 0.5, 0.5]}, b: {at: [l, 0.5, 0.5]}}
)",
                                           15);
  CHECK(z[0].real() == near(std::sqrt(pi * 1e9 * mu0 / copper) / (pi * 1e-3), 0.025));
}

TEST_CASE("two close rods have the inductance and the proximity loss of a two-wire line") {
  const std::vector<Complex> z = per_metre(R"(frequencies: [1, 1e9]
bodies:
  go: {material: copper, cylinder: {from: [0, 0, 0], to: [l, 0, 0], radius: 1}}
  back: {material: copper, cylinder: {from: [0, 3, 0], to: [l, 3, 0], radius: 1}}
terminals: {a: {at: [0, 0, 0]}, b: {at: [l, 0, 0]}, c: {at: [0, 3, 0]}, d: {at: [l, 3, 0]}}
)",
                                           20);
  CHECK(z[0].imag() / (2 * pi) == near(mu0 / pi * (std::log(3) + 0.25), 0.012));
  CHECK(z[1].imag() / (2 * pi * 1e9) == near(mu0 / pi * std::acosh(1.5), 0.012));
  CHECK(z[1].real() ==
        near(std::sqrt(pi * 1e9 * mu0 / copper) / (pi * 1e-3) * 1.5 / std::sqrt(1.25), 0.04));
}

TEST_CASE("a ball has its capacitance, also inside a dielectric shell") {
  const double bare = 4 * pi * eps0 * 4e-3;
  CHECK(by_surfaces(ball).c_maxwell(0, 0) == near(bare, 0.003));
  const std::string coat = "bodies.coat={material: coat, sphere: {center: [0, 0, 0], radius: 6}";
  CHECK(by_surfaces(ball, {coat + "}"}).c_maxwell(0, 0) ==
        near(bare / (1 - (1 - 4.0 / 6) * 0.8), 0.004));
  CHECK(by_surfaces(ball, {coat + "}", "materials.coat.permittivity=1.0001"}).c_maxwell(0, 0) ==
        near(bare, 0.003));
  // This shell touches no metal, so nothing fixes its potential.
  CHECK(by_surfaces(ball, {coat + ", holes: [{sphere: {center: [0, 0, 0], radius: 5}}]}"})
            .c_maxwell(0, 0) == near(bare / (1 - (4.0 / 5 - 4.0 / 6) * 0.8), 0.004));
}

TEST_CASE("a thin film of high permittivity has the capacitance and the loss of parallel plates") {
  const Solution plates = by_surfaces(R"(units: mm
conductors: pec
frequencies: [1e6]
materials: {film: {permittivity: 1000, loss_tangent: 0.02}}
bodies:
  low: {material: copper, box: [0, 0, -1, 20, 10, 0]}
  film: {material: film, box: [0, 0, 0, 20, 10, 0.05]}
  high: {material: copper, box: [0, 0, 0.05, 20, 10, 1]}
terminals: {a: {at: [10, 5, -1]}, b: {at: [10, 5, 1]}}
ports: {p: [a, b]}
)");
  CHECK(-plates.c_maxwell(0, 1) == near(1000 * eps0 * 2e-4 / 5e-5, 0.002));
  const Eigen::Vector2cd across(1, -1);
  const Complex z = across.dot(plates.requested.z[0] * across);
  CHECK(-z.real() / z.imag() == near(0.02, 0.02));
}

TEST_CASE("a wire's derivatives by its length and its radius are those of the closed forms") {
  const Solution wire = by_surfaces(R"(units: mm
physics: mqs
frequencies: [1e8]
lumped_at: 1e8
parameters: {l: 30, r: 1, unused: 2}
bodies: {wire: {material: copper, cylinder: {from: [0, 0, 0], to: [l, 0, 0], radius: r}}}
terminals: {a: {at: [0, 0, 0]}, b: {at: [l, 0, 0]}}
)",
                                    {}, {Outputs::FieldKind::surface, true});
  REQUIRE(wire.sensitivities.value_or(std::vector<Sensitivity>{}).size() == 3);
  const std::vector<Sensitivity> by = wire.sensitivities.value_or(std::vector<Sensitivity>{});
  CHECK(by[0].l(0, 0) == near(2e-10 * std::log(60), 0.01));
  CHECK(by[0].r(0, 0) == near(1e-3 * wire_impedance(1e-3, copper, 1e8).real(), 0.03));
  CHECK(by[1].l(0, 0) == near(-2e-10 * (30 - 4 / pi), 0.02));
  CHECK(by[2].l(0, 0) == 0);
}
