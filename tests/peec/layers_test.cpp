#include <Eigen/LU>
#include <random>

#include "bars.h"
#include "peec/bars.h"
#include "peec/operators/fft/potential_coefficients.h"
#include "problem/constants.h"
#include "reduction/skin_law.h"

using namespace stray;
using namespace stray::peec;
using namespace stray::testing;

namespace {

Solution as_layers(const std::string& model, const Overrides& overrides = {}) {
  return by_layers(parse_model("units: mm\n" + model, "test.yaml", overrides));
}

/// Two strips 0.035 mm thick, the second at (y, z). Each has a branch.
std::string two_strips(double length, double width, double y, double z) {
  return fmt::format(R"(bodies:
  a: {{material: copper, box: [0, 0, 0, {0}, {1}, 0.035]}}
  b: {{material: copper, box: [0, {2}, {3}, {0}, {2} + {1}, {3} + 0.035]}}
terminals:
  a1: {{at: [0, {1}/2, 0.01]}}
  a2: {{at: [{0}, {1}/2, 0.01]}}
  b1: {{at: [0, {2} + {1}/2, {3} + 0.01]}}
  b2: {{at: [{0}, {2} + {1}/2, {3} + 0.01]}}
)",
                     length, width, y, z);
}

double loop_of(const Matrix& m) {
  return m(0, 0) + m(1, 1) - 2 * m(0, 1);
}

/// An L on one layer, and a via down to a plane. Turned about z, and scaled.
std::string bend_and_via(double radians, double scale) {
  const auto at = [&](double x, double y, const std::string& z = "") {
    return fmt::format(
        "[{:.12f}, {:.12f}{}]", scale * (x * std::cos(radians) - y * std::sin(radians)),
        scale * (x * std::sin(radians) + y * std::cos(radians)), z.empty() ? "" : ", k*" + z);
  };
  return fmt::format(R"(parameters: {{k: {}}}
physics: mqs
frequencies: [{}, {}]
bodies:
  bend: {{material: copper, polygon: {{points: [{}, {}, {}, {}, {}, {}], z: k*0.4, thickness: k*0.05}}}}
  plane: {{material: copper, polygon: {{points: [{}, {}, {}, {}], z: 0, thickness: k*0.05}}}}
  via: {{material: copper, cylinder: {{from: {}, to: {}, radius: k*0.2}}}}
terminals: {{a: {{at: {}}}, b: {{at: {}, radius: k*0.4}}, c: {{at: {}, radius: k*0.4}}}}
)",
                     scale, 1e4 / scale / scale, 1e8 / scale / scale, at(0, 0), at(4, 0), at(4, 4),
                     at(3, 4), at(3, 1), at(0, 1), at(-1, -1), at(5, -1), at(5, 5), at(-1, 5),
                     at(3.5, 3.5, "0"), at(3.5, 3.5, "0.45"), at(0, 0.5, "0.42"), at(0, 0.5, "0"),
                     at(0, 4, "0"));
}

}  // namespace

TEST_CASE("the skin laws are those of a slab") {
  for (const double size : {0.01, 1.0, 30.0, 3e3, 1e5}) {
    const Complex u(0, size), x = std::sqrt(u), x_coth = x / std::tanh(x);
    CHECK(std::abs(SkinLaw{3, 1}(u) / (x_coth - 1.0) - 1.0) < 1e-6);
    CHECK(std::abs(SkinLaw{5, 1}(u) / (u / (x_coth - 1.0) - 3.0) - 1.0) < 1e-5);
  }
}

TEST_CASE("a square's potential at its middle and a triangle's far away are the closed forms") {
  PointArrays points;
  points.add(0.5, 0.5, 0), points.add(1.0 / 3, 1.0 / 3, 500);
  mean_potentials(Panel::rectangle({}, {1, 0, 0}, {0, 1, 0}), points);
  CHECK(points.values[0] == near(4 * std::asinh(1.0), 1e-12));
  mean_potentials({{}, {1, 0, 0}, {0, 1, 0}, true, 0}, points);
  CHECK(points.values[1] == near(1.0 / 500, 1e-6));
}

TEST_CASE("the couplings of panels hardly depend on the cutoff, in vacuum or in dielectrics") {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> even(0, 1);
  std::vector<Panel> panels;
  for (int k = 0; k < 400; ++k) {
    const int row = k / 20;
    const Point origin{1.0 * (k % 20), 1.0 * row, 0.6 * (k % 4) + 0.05};
    panels.push_back(k % 3 == 0
                         ? Panel::rectangle(origin, {0.9 * even(random) + 0.1, 0.2, 0}, {0, 0, 0.4})
                         : Panel{origin,
                                 {0.9, 0.1 * even(random), 0},
                                 {0.5 * even(random), 0.8, 0},
                                 true,
                                 origin[2]});
  }
  Block x(400, 19);
  for (double& entry : x.reshaped()) entry = even(random) - 0.5;
  for (const Medium& medium : {Medium(), Medium({0, 0.6, 1.8}, {1, 4, 9, 1})}) {
    const Block all_near = PotentialCoefficients(panels, {}, medium, 60).times(x),
                split = PotentialCoefficients(panels, {}, medium, 3).times(x);
    CHECK((split - all_near).norm() < 2e-3 * all_near.norm());
    const Matrix energies = x.transpose() * split;
    CHECK((energies - energies.transpose()).norm() < 1e-4 * energies.norm());
  }
}

TEST_CASE("strips as layers have the impedance that they have as bars") {
  const std::string model =
      two_strips(12, 0.5, 0.8, 0) + "physics: mqs\nfrequencies: [1e3, 3e6, 3e7, 1e9]\n";
  const Solution sheets = as_layers(model),
                 bars = as_bars("units: mm\n" + model, {"accuracy=0.5%"});
  REQUIRE(bars.statistics.count("triangles") == 0);
  CHECK(sheets.r_dc(0, 0) == near(12e-3 / (5.8e7 * 0.5e-3 * 35e-6), 1e-4));
  for (int k = 0; k < 4; ++k) {
    CAPTURE(k);
    CHECK(off(inductance(sheets, k), inductance(bars, k)) < 0.01);
    CHECK(off(loop_of(sheets.requested.z[k].imag()), loop_of(bars.requested.z[k].imag())) < 0.015);
    CHECK(off(resistance(sheets, k), resistance(bars, k)) < 0.07);
  }
}

TEST_CASE("between wide plates, the current moves to the facing sides") {
  // The difference of two widths has no edges.
  const auto admittances = [](double width) {
    const Solution s =
        as_layers(two_strips(12, width, 0, 0.135) + "physics: mqs\nfrequencies: [1e3, 1e7, 1e9]\n");
    Eigen::Vector3cd y;
    for (int k = 0; k < 3; ++k)
      y[k] = 1.0 / Complex(loop_of(s.requested.z[k].real()), loop_of(s.requested.z[k].imag()));
    return y;
  };
  const Eigen::Vector3cd more = admittances(8) - admittances(4);
  for (int k = 0; const double frequency : {1e3, 1e7, 1e9}) {
    const Complex s = laplace(frequency), gamma = std::sqrt(s * mu0 * 5.8e7);
    const Complex wanted = 3.0 * (s * mu0 * 1e-4 + 2.0 * gamma / 5.8e7 / std::tanh(gamma * 35e-6)),
                  got = 1.0 / more[k++];
    CAPTURE(frequency);
    CHECK(got.real() == near(wanted.real(), 0.06));
    CHECK(got.imag() == near(wanted.imag(), frequency < 1e6 ? 0.06 : 0.03));
  }
}

TEST_CASE("plates on a dielectric have its capacitance, its loss, and a line's resonance") {
  const auto plates = [](double width) {
    return as_layers(two_strips(40, width, 0, 0.235) + "frequencies: [1e6, 2e9]\n",
                     {"bodies.board={material: fr4, box: [-9, -9, 0.035, 49, 29, 0.235]}"});
  };
  const Solution narrow = plates(10), wide = plates(20);
  const auto mutual = [](const Solution& s) { return 1 / loop_of(s.c_maxwell.inverse()); };
  // The ends' fringes add about a gap to the length.
  CHECK(mutual(wide) - mutual(narrow) == near(4.4 * eps0 * 40.2e-3 * 10 / 0.2, 0.01));
  const ComplexMatrix across = wide.requested.z[0].bottomRightCorner(2, 2);
  CHECK(-loop_of(across.real()) / loop_of(across.imag()) == near(0.02, 0.05));
  const double permittivity = permittivity_at({"", 0, 1, 4.4, 0.02}, 1.8e9).real();
  CHECK(wide.resonances.at(0).frequency ==
        near(light_speed / (0.08 * std::sqrt(permittivity)), 0.02));
}

TEST_CASE("a layered model's impedance is passive, and the same when turned or scaled") {
  const Solution plain = as_layers(bend_and_via(0, 1)), turned = as_layers(bend_and_via(0.7, 1)),
                 scaled = as_layers(bend_and_via(0, 8));
  for (int k = 0; k < 2; ++k) {
    const ComplexMatrix& z = plain.requested.z[k];
    CHECK(distance(turned.requested.z[k].imag(), z.imag()) < 0.007);
    CHECK(distance(turned.requested.z[k].real(), z.real()) < 0.03);
    CHECK(distance(8 * scaled.requested.z[k], z) < 0.015);
  }
  for (const ComplexMatrix& z : plain.dense.z) {
    CHECK(z.real().determinant() > 0);
    CHECK(z.imag().determinant() > 0);
  }
}

TEST_CASE("a rod between two layers adds its own resistance, and a wire its own too") {
  const auto with_post = [](const std::string& post, double height) {
    return as_layers(fmt::format(R"(physics: mqs
frequencies: [1, 1e9]
bodies:
  low: {{material: copper, box: [-1, -1, -0.1, 1, 1, 0]}}
  high: {{material: copper, box: [-1, -1, {0}, 1, 1, {0} + 0.1]}}
  post: {{material: gold, {1}}}
terminals: {{a: {{at: [-1, 0, -0.05]}}, b: {{at: [-1, 0, {0} + 0.05]}}}}
)",
                                 height, fmt::format(fmt::runtime(post), height)));
  };
  const double depth = 1 / std::sqrt(pi * 1e9 * mu0 * 4.1e7);
  for (const std::string post : {"cylinder: {{from: [0, 0, 0], to: [0, 0, {}], radius: 0.1}}",
                                 "wire: {{path: [[0, 0, 0], [0, 0, {}]], radius: 0.1}}"}) {
    CAPTURE(post);
    const Solution lower = with_post(post, 4), higher = with_post(post, 8);
    CHECK(higher.r_dc(0, 0) - lower.r_dc(0, 0) == near(4e-3 / (4.1e7 * pi * 1e-8), 0.01));
    CHECK(resistance(higher, 1) - resistance(lower, 1) ==
          near(4e-3 / (4.1e7 * pi * depth * (2e-4 - depth)), 0.07));
  }
}

TEST_CASE("a square post between two layers adds its own resistance, and none if perfect") {
  const auto with_post = [](double height, const Overrides& overrides = {}) {
    return as_layers(fmt::format(R"(physics: mqs
frequencies: [1, 1e9]
materials: {{alloy: {{conductivity: 1e7}}}}
bodies:
  post: {{material: alloy, box: [0, -0.5, 0, 1, 0.5, {0}]}}
  low: {{material: copper, box: [-2, -1, -0.05, 2, 1, 0]}}
  high: {{material: copper, box: [-2, -0.5, {0}, 1, 0.5, {0} + 0.05]}}
terminals: {{a: {{at: [-2, 0, -0.02]}}, b: {{at: [-2, 0, {0} + 0.02]}}}}
)",
                                 height),
                     overrides);
  };
  // Both are tall enough for the current to have spread.
  const Solution lower = with_post(2.9), higher = with_post(3.9);
  CHECK(lower.statistics.count("vias") == 1);
  CHECK(higher.r_dc(0, 0) - lower.r_dc(0, 0) == near(1e-3 / (1e7 * 1e-6), 0.05));

  const Solution perfect = with_post(2.9, {"conductors=pec"});
  CHECK(resistance(perfect, 1) == 0);
  CHECK(perfect.l_dc(0, 0) == near(lower.l_pec(0, 0), 0.01));
}
