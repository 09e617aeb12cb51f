#include <fmt/core.h>

#include <Eigen/Geometry>
#include <random>

#include "fem/solved.h"
#include "stray/detail/dense.h"
#include "stray/error.h"
#include "surface/by_surfaces.h"

using namespace stray;
using namespace stray::testing;

namespace {

/// A copper pin in a brass sleeve beside a rod, turned and scaled.
std::string pins(const Eigen::Quaterniond& turn, double scale) {
  const auto at = [&](double along, double across) {
    const Eigen::Vector3d p = scale * (turn * Eigen::Vector3d(along, across, 0));
    return fmt::format("[{}, {}, {}]", p.x(), p.y(), p.z());
  };
  return fmt::format(R"(units: mm
physics: mqs
bodies:
  pin: {{material: copper, cylinder: {{from: {0}, to: {1}, radius: {5}}}}}
  sleeve: {{material: brass, cylinder: {{from: {1}, to: {2}, radius: {6}}}}}
  rod: {{material: copper, cylinder: {{from: {3}, to: {4}, radius: {5}}}}}
terminals: {{a: {{at: {0}}}, b: {{at: {2}}}, c: {{at: {3}}}, d: {{at: {4}}}}}
frequencies: [{7}, {8}]
intended: [size]
)",
                     at(0, 0), at(8, 0), at(16, 0), at(1, 4), at(15, 4), scale, 1.5 * scale,
                     1e4 / (scale * scale), 1e7 / (scale * scale));
}

const std::string cube = R"(units: mm
physics: mqs
conductors: pec
frequencies: [1e6]
accuracy: 0.3%
bodies: {cube: {material: copper, box: [0, 0, 0, 10, 10, 10]}}
terminals: {a: {at: [0, 5, 5]}, b: {at: [10, 5, 5]}}
)";

}  // namespace

TEST_CASE("Z is the same after a rotation, and goes as 1/size when the skin depth scales too") {
  const Solution plain = by_surfaces(pins(Eigen::Quaterniond::Identity(), 1));
  std::mt19937 random(11);
  std::normal_distribution<double> normal;
  for (const double scale : {0.01, 30.0}) {
    const Eigen::Quaterniond turn{normal(random), normal(random), normal(random), normal(random)};
    const Solution moved = by_surfaces(pins(turn.normalized(), scale));
    for (const int k : {0, 1}) {
      CHECK(distance(scale * moved.requested.z[k], plain.requested.z[k]) < 0.005);
      CHECK(scale * resistance(moved, k) == near(resistance(plain, k), 0.03));
    }
  }
}

TEST_CASE("the order of the terminals only renumbers Z") {
  const Overrides band{"physics=mqs", "frequencies=[1e5]", "mesh.adapt=false"};
  Overrides turned = band;
  turned.emplace_back(
      "terminals={b: {at: [24, 2, 0.5]}, a: {at: [0, 2, 0.5]}, c: {at: [0, 2, 2.5]}, d: "
      "{at: [24, 2, 2.5]}}");
  const Eigen::Vector2cd signs(-1, 1);
  CHECK(
      distance(signs.asDiagonal() * by_surfaces(straps, turned).requested.z[0] * signs.asDiagonal(),
               by_surfaces(straps, band).requested.z[0]) < 1e-3);
}

TEST_CASE(
    "straps on a dielectric are reciprocal and passive, and resonate as with finite elements") {
  const Overrides band{"frequencies={from: 10, to: 3 GHz, per_decade: 4}", "accuracy=2%"};
  const Solution ours = by_surfaces(straps, band);
  for (const Eigen::MatrixXcd& z : ours.requested.z) {
    CHECK(z.isApprox(z.transpose()));
    CHECK(symmetric_eigenvalues(z.real())[0] > 0);
  }
  const Solution theirs = solved(straps, {band[0], band[1], "conductors=pec"});
  CHECK(distance(ours.c_maxwell, theirs.c_maxwell) < 0.02);
  CHECK(ours.resonances.at(0).frequency == near(theirs.resonances.at(0).frequency, 0.02));
}

TEST_CASE("the two engines bound a cube's L, most of whose closing current runs inside it") {
  const Solution upper = by_surfaces(cube), lower = solved(cube);
  CHECK(upper.bounds_l_from_above);
  CHECK(upper.l_pec(0, 0) > lower.l_pec(0, 0));
  CHECK(upper.l_pec(0, 0) < 1.006 * lower.l_pec(0, 0));
}

TEST_CASE("a conductor with a closed cavity is refused by name") {
  CHECK_THROWS_WITH_AS(by_surfaces(cube, {"bodies.cube.holes=[{box: [2, 2, 2, 8, 8, 8]}]"}),
                       doctest::Contains("the body \"cube\" has a closed cavity"), InputError);
}
