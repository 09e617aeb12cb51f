#include <Eigen/LU>
#include <cmath>

#include "bars.h"
#include "problem/constants.h"

using namespace stray;
using namespace stray::testing;

namespace {

struct Coil {
  int turns;
  double radius, wire, pitch;  ///< in mm
};

/// L of perfect metal, and R over the surface resistance. Each turn is a ring of coaxial hoops on
/// the wire's surface, which couple by Maxwell's formula.
std::pair<double, double> as_coaxial_rings(const Coil& coil) {
  constexpr int hoops = 32;
  const int count = hoops * coil.turns;
  const double width = 2e-3 * pi * coil.wire / hoops;
  Eigen::ArrayXd r(count), z(count);
  Eigen::MatrixXd mutual(count, count), turns = Eigen::MatrixXd::Zero(count, coil.turns);
  for (int i = 0; i < count; ++i) {
    const int turn = i / hoops;
    r[i] = 1e-3 * (coil.radius + coil.wire * std::cos(2 * pi * i / hoops));
    z[i] = 1e-3 * (coil.pitch * turn + coil.wire * std::sin(2 * pi * i / hoops));
    turns(i, turn) = 1;
    mutual(i, i) = mu0 * r[i] * (std::log(16 * pi * r[i] / width) - 2);
    for (int j = 0; j < i; ++j) {
      const double k = 2 * std::sqrt(r[i] * r[j]) / std::hypot(r[i] + r[j], z[i] - z[j]);
      mutual(i, j) = mutual(j, i) =
          mu0 * std::sqrt(r[i] * r[j]) *
          ((2 / k - k) * std::comp_ellint_1(k) - 2 / k * std::comp_ellint_2(k));
    }
  }
  const Eigen::MatrixXd by_flux = mutual.lu().solve(turns);
  const Eigen::MatrixXd reluctances = turns.transpose() * by_flux;
  const Eigen::VectorXd fluxes = reluctances.lu().solve(Eigen::VectorXd::Ones(coil.turns));
  return {fluxes.sum(), ((by_flux * fluxes).array().square() * 2 * pi * r / width).sum()};
}

/// A helix whose polygon has the area of the circle.
std::string helix(const Coil& coil) {
  constexpr int sides = 24;
  const double step = 2 * pi / sides, radius = coil.radius * std::sqrt(step / std::sin(step));
  const auto point = [&](int k) {
    return fmt::format("[{:.6f}, {:.6f}, {:.6f}]", radius * std::cos(k * step),
                       radius * std::sin(k * step), coil.pitch * k / sides);
  };
  std::string path = point(0);
  for (int k = 1; k <= sides * coil.turns; ++k) path += ", " + point(k);
  return fmt::format(R"(units: mm
physics: mqs
frequencies: [1e8]
bodies: {{coil: {{material: copper, wire: {{radius: {}, path: [{}]}}}}}}
terminals: {{a: {{at: {}}}, b: {{at: {}}}}}
)",
                     coil.wire, path, point(0), point(sides * coil.turns));
}

/// A square loop in the plane at x, as the body and the terminals of that name.
std::vector<std::string> square_loop(const std::string& name, double x) {
  return {
      fmt::format("bodies.{0}={{material: copper, wire: {{radius: 0.25, path: [[{1}, 0.5, -5], "
                  "[{1}, 5, -5], [{1}, 5, 5], [{1}, -5, 5], [{1}, -5, -5], [{1}, -0.5, -5]]}}}}",
                  name, x),
      fmt::format("terminals.{}_in={{at: [{}, 0.5, -5]}}", name, x),
      fmt::format("terminals.{}_out={{at: [{}, -0.5, -5]}}", name, x)};
}

bool is_declined(const std::string& model, const Overrides& overrides) {
  return reason_to_hand_over(parse_model(model, "test.yaml", overrides)).has_value();
}

}  // namespace

TEST_CASE("a coil has the proximity loss and the inductance of coaxial rings") {
  for (const Coil& coil : {Coil{5, 12, 0.5, 1.6}, Coil{4, 10, 0.4, 2}}) {
    CAPTURE(coil.pitch);
    const auto [l, squares] = as_coaxial_rings(coil);
    const Solution bars = as_bars(helix(coil));
    CHECK(resistance(bars, 0) == near(squares * std::sqrt(pi * 1e8 * mu0 / 5.8e7), 0.03));
    // The rings lack the helix's axial current, which adds about 1 %.
    CHECK(bars.l_pec(0, 0) == near(l, 0.02));
    CHECK(bars.error_estimate.r < 0.05);
  }
}

TEST_CASE("the estimate of bars knows of the eddy currents in a plate, whatever its shape") {
  const std::string model = "units: mm\nphysics: mqs\nfrequencies: [1e8]\n";
  Overrides mirrored = square_loop("loop", 1);
  std::ranges::copy(square_loop("image", -1), std::back_inserter(mirrored));
  const Eigen::MatrixXd pair = as_bars(model, mirrored).l_pec;
  // The plates stand upright, so that layers cannot take them.
  for (const char* box : {"[-2, -30, -30, 0, 30, 30]", "[-0.2, -15, -90, 0, 25, 300]"}) {
    CAPTURE(box);
    Overrides over_plate = square_loop("loop", 1);
    over_plate.push_back(fmt::format("bodies.plate={{material: aluminium, box: {}}}", box));
    CHECK(is_declined(model, over_plate));
    over_plate.emplace_back("mesh.adapt=false");
    const Solution bars = as_bars(model, over_plate);
    CHECK(1 - (pair(0, 0) - pair(0, 1)) / bars.l_pec(0, 0) < 2 * bars.error_estimate.l);
  }
  CHECK(!is_declined(model, mirrored));
}

TEST_CASE("the estimate covers the loss of a foil that faces the middle of a square bar") {
  const Solution bars = as_bars(R"(units: mm
frequencies: [1e8]
accuracy: 5%
bodies:
  bar: {material: brass, box: [-7.2, -1.015, 0, 7.859, 1.244, 2]}
  foil: {material: copper, box: [-5.493, -0.789, 2.661, 8.414, 1.365, 2.761]}
terminals: {a: {at: [-5.493, 0.288, 2.71]}, b: {at: [8.414, 0.288, 2.71]}}
)");
  // From the finite elements.
  CHECK(off(resistance(bars, 0), 17.7e-3) < 2 * bars.error_estimate.r);
}

TEST_CASE("bars leave the capacitance of a pin over the end of a wide bar to another engine") {
  const std::string model = R"(units: mm
frequencies: [1e6]
accuracy: 3%
bodies:
  pin: {material: copper, cylinder: {from: [0.4, 0, 5], to: [0.4, 0, 8], radius: 0.1}}
  wall: {material: copper, box: [-1, -10, 0, 0, 10, 200]}
terminals: {a: {at: [0.4, 0, 5]}, b: {at: [0.4, 0, 8]}}
)";
  CHECK(is_declined(model, {}));
  CHECK(!is_declined(model, {"bodies.wall.box=[-61, -10, 0, -60, 10, 200]"}));
}
