#include "fem/solved.h"
#include "problem/constants.h"

using namespace stray;
using namespace stray::testing;

TEST_CASE("a sphere has the capacitance of its closed form, bare and in a dielectric shell") {
  const std::string ball = R"(units: mm
materials: {shell: {permittivity: 1}}
bodies:
  ball: {material: copper, sphere: {center: [0, 0, 0], radius: 1}}
  shell: {material: shell, sphere: {center: [0, 0, 0], radius: 2}}
terminals: {a: {body: ball}}
ports: {p: [a, ref]}
frequencies: [1e3]
)";
  for (const double permittivity : {1, 4}) {
    const Solution solution =
        solved(ball, {"materials.shell.permittivity=" + std::to_string(permittivity)});
    const double wanted = 4 * pi * eps0 * 1e-3 / (0.5 / permittivity + 0.5);
    CHECK(off(solution.c_maxwell(0, 0), wanted) < 0.01);
    CHECK(off(-1 / (2 * pi * 1e3 * solution.requested.z[0](0, 0).imag()), wanted) < 0.01);
  }
}

TEST_CASE("a shorted coaxial line with a dielectric has its L and its quarter-wave resonance") {
  const Solution solution = solved(R"(units: mm
conductors: pec
materials: {filling: {permittivity: 9}}
bodies:
  inner: {material: copper, cylinder: {from: [0, 0, 0], to: [40, 0, 0], radius: 1}}
  outer:
    material: copper
    cylinder: {from: [0, 0, 0], to: [41, 0, 0], radius: 3}
    holes: [{cylinder: {from: [-1, 0, 0], to: [40, 0, 0], radius: 2}}]
  filling: {material: filling, cylinder: {from: [0, 0, 0], to: [40, 0, 0], radius: 2}}
terminals: {a: {at: [0, 0, 0]}, b: {at: [0, 2.5, 0]}}
frequencies: [1e6, 7e8]
)");
  CHECK(off(inductance(solution, 0), mu0 / (2 * pi) * 0.04 * std::log(2)) < 0.02);
  REQUIRE(!solution.resonances.empty());
  CHECK(off(solution.resonances.front().frequency, light_speed / 3 / (4 * 0.04)) < 0.01);
}

TEST_CASE("a wire through a ring of high permeability gains the ring's inductance") {
  const Solution solution = solved(R"(units: mm
physics: mqs
materials: {ferrite: {permeability: 10000}}
bodies:
  turn:
    material: copper
    wire:
      radius: 0.5
      path: [[8, 0, -0.05], [8, 0, -5], [0, 0, -5], [0, 0, 5], [8, 0, 5], [8, 0, 0.05]]
  ring:
    material: ferrite
    cylinder: {from: [0, 0, -2], to: [0, 0, 2], radius: 5}
    holes: [{cylinder: {from: [0, 0, -3], to: [0, 0, 3], radius: 3}}]
terminals: {a: {at: [8, 0, -0.05]}, b: {at: [8, 0, 0.05]}}
frequencies: [1]
)");
  const double whole_turn = 1e4 * mu0 / (2 * pi) * 0.004 * std::log(5.0 / 3);
  CHECK(off(inductance(solution, 0), whole_turn) < 0.01);
}
