#include <fmt/format.h>

#include <random>

#include "fem/field_output.h"
#include "fem/solved.h"
#include "geometry/mesher.h"

using namespace stray;
using namespace stray::testing;

namespace {

/// Two unequal rods side by side, along `axis`.
std::string rods(const Eigen::Vector3d& axis, const Eigen::Vector3d& beside, double scale) {
  const auto at = [&](double along, double across) {
    const Eigen::Vector3d p = scale * (along * axis + across * beside);
    return fmt::format("[{}, {}, {}]", p.x(), p.y(), p.z());
  };
  return fmt::format(R"(units: mm
physics: mqs
bodies:
  one: {{material: copper, cylinder: {{from: {0}, to: {1}, radius: {4}}}}}
  two: {{material: brass, cylinder: {{from: {2}, to: {3}, radius: {4}}}}}
terminals: {{a: {{at: {0}}}, b: {{at: {1}}}, c: {{at: {2}}}, d: {{at: {3}}}}}
frequencies: [{5}]
accuracy: 2%
intended: [size]
)",
                     at(0, 0), at(8, 0), at(1, 3), at(7, 3), scale, 1e4 / (scale * scale));
}

}  // namespace

TEST_CASE("Z is the same after a rotation, and goes as 1/size when the skin depth scales too") {
  const Solution plain = solved(rods({1, 0, 0}, {0, 1, 0}, 1));
  std::mt19937 random(7);
  std::normal_distribution<double> normal;
  const auto direction = [&] {
    return Eigen::Vector3d{normal(random), normal(random), normal(random)};
  };
  for (const double scale : {0.01, 30.0}) {
    const Eigen::Vector3d axis = direction().normalized(), other = direction();
    const Solution moved = solved(rods(axis, (other - other.dot(axis) * axis).normalized(), scale));
    CHECK(distance(scale * moved.requested.z[0], plain.requested.z[0]) < 0.01);
  }
}

TEST_CASE("the order of the terminals only renumbers Z") {
  const Overrides band{"physics=mqs", "frequencies=[1e5]"};
  const Solution plain = solved_roughly(straps, band);
  const Solution turned = solved_roughly(
      straps, {band[0], band[1],
               "terminals={b: {at: [24, 2, 0.5]}, a: {at: [0, 2, 0.5]}, c: {at: [0, 2, 2.5]}, d: "
               "{at: [24, 2, 2.5]}}"});
  const Eigen::Vector2cd signs(-1, 1);
  CHECK(distance(signs.asDiagonal() * turned.requested.z[0] * signs.asDiagonal(),
                 plain.requested.z[0]) < 1e-3);
}

TEST_CASE("R never falls and L never rises, through the crossovers of two metals and of iron") {
  for (const std::string second :
       {"{conductivity: 1.5e7}", "{conductivity: 1e7, permeability: 100}"}) {
    CAPTURE(second);
    const Solution solution =
        solved_roughly(straps, {"physics=mqs", "materials.brass=" + second,
                                "frequencies={from: 10, to: 1 GHz, per_decade: 20}"});
    for (int k = 1; k < solution.requested.z.size(); ++k) {
      CAPTURE(solution.requested.frequencies[k]);
      for (const int i : {0, 1}) {
        CHECK(resistance(solution, k, i, i) >= resistance(solution, k - 1, i, i));
        CHECK(inductance(solution, k, i, i) <= inductance(solution, k - 1, i, i));
      }
      CHECK(std::pow(resistance(solution, k, 0, 1), 2) <
            resistance(solution, k, 0, 0) * resistance(solution, k, 1, 1));
    }
  }
}

TEST_CASE("the fields give each terminal's centre, in the model's coordinates") {
  const Problem problem =
      parse_model(straps, "straps.yaml", {"physics=mqs", "conductors=pec", "mesh.order=1"});
  const Mesh mesh = mesh_model(problem);
  const SkinModel skin(problem, Topology(mesh));
  StageClock clock;
  const Quasistatic q(problem, skin, mesh, OuterBoundary::electric, clock);
  const Fields fields = compute_fields(q, 1e6, ComplexMatrix::Identity(2, 1), false);
  REQUIRE(fields.terminal_places.size() == 4);
  CHECK((vector_of(fields.terminal_places[0]) - Vector3(0, 0.002, 0.0005)).norm() < 1e-9);
  CHECK((vector_of(fields.terminal_places[3]) - Vector3(0.024, 0.002, 0.0025)).norm() < 1e-9);
}

TEST_CASE("where max_unknowns stops refinement, the result comes with a warning") {
  const Solution solution = solved(
      straps, {"physics=mqs", "frequencies=[1e6]", "accuracy=0.1%", "mesh.max_unknowns=30000"});
  CHECK(solution.error_estimate.l > 0.001);
  REQUIRE(!solution.warnings.empty());
  CHECK(solution.warnings.front().find("max_unknowns") != std::string::npos);
}
