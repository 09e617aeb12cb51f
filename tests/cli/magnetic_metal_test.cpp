#include <complex>
#include <numbers>

#include "helpers/near.h"
#include "helpers/workshop.h"

using namespace stray::testing;
using nlohmann::json;

namespace {

using Complex = std::complex<double>;
constexpr double pi = std::numbers::pi, mu0 = 4e-7 * pi;

const std::string steel_ring = R"(units: mm
physics: mqs
method: fem
accuracy: 2%
parameters: {lead: 1, h: 4, mu: 1000}
materials: {steel: {permeability: mu, conductivity: 5e6}}
bodies:
  ring:
    material: steel
    cylinder: {from: [0, 0, 0], to: [0, 0, h], radius: 3.5}
    holes: [{cylinder: {from: [0, 0, -1], to: [0, 0, 9], radius: 1.5}}]
  wire: {material: copper, cylinder: {from: [0, 0, -lead], to: [0, 0, 4 + lead], radius: 0.8}}
terminals: {a: {at: [0, 0, -lead]}, b: {at: [0, 0, 4 + lead]}}
frequencies: [1, 300, 1e5]
)";

json solved_ring(const std::string& settings) {
  const Desk desk;
  desk.write("m.yaml", steel_ring);
  succeed(desk, "stray extract m.yaml -o out " + settings);
  return read_json(desk, "out/m.json");
}

Complex impedance(const json& result, size_t k) {
  return {result["z_real"][k][0][0], result["z_imag"][k][0][0]};
}

}  // namespace

TEST_CASE("a short lead through a steel ring links all of it, at DC and in its skin") {
  const json result = solved_ring("--sensitivity");
  const double log = std::log(3.5 / 1.5), in_air = 2e-9;
  CHECK(result["l_dc"][0][0].get<double>() == near(2e-7 * 999 * 0.004 * log + in_air, 0.01));
  // The ring's skin carries the whole current along both walls and across both ends.
  const double surface = std::sqrt(pi * 1e5 * mu0 * 1000 / 5e6),
               per_height = (1 / 1.5 + 1 / 3.5) / (2 * pi), of_wire = 1e-4;
  const double r = surface * (4 * per_height + log / pi);
  CHECK(impedance(result, 2).real() == near(r + of_wire, 0.03));
  const json& by = result["sensitivity"];
  CHECK(by["h"]["r"][0][0].get<double>() == near(surface * per_height, 0.05));
  CHECK(by["mu"]["r"][0][0].get<double>() == near(r / 2 / 1000, 0.05));
  CHECK(std::abs(by["lead"]["r"][0][0].get<double>()) < 0.02 * r);
}

TEST_CASE("a lead that is far shorter than a ring is wide still links it") {
  const json result = solved_ring(
      "--set bodies.ring.cylinder.radius=20 --set 'bodies.ring.holes=[{cylinder: {from: [0, 0, "
      "-1], "
      "to: [0, 0, 9], radius: 12}}]' --set frequencies=[1]" +
      on_first_mesh);
  CHECK(result["l_dc"][0][0].get<double>() ==
        near(2e-7 * 1000 * 0.004 * std::log(20.0 / 12), 0.03));
}

TEST_CASE("direct solves lead the current around a steel ring as the reduced sweep does") {
  const json reduced = solved_ring(on_first_mesh),
             direct = solved_ring(on_first_mesh + " --set solver=direct");
  for (size_t k = 0; k < 3; ++k)
    CHECK(std::abs(impedance(reduced, k) / impedance(direct, k) - 1.0) < 1e-3);
}

TEST_CASE("a terminal inside a magnetic ring is refused, unless its return ends beside it") {
  const Desk desk;
  desk.write("m.yaml", steel_ring);
  const Outcome refused =
      desk.shell("stray extract m.yaml --set parameters.lead=-1.3" + on_first_mesh);
  CHECK(refused.status == 2);
  CHECK(contains(refused.err, "inside the outline of the magnetic body \"ring\""));

  // One turn round the ring, whose gap lies in the bore.
  const json turn = solved_ring(
      "--set 'bodies.wire={material: copper, trace: {width: 1, thickness: 0.6, width_direction: "
      "[0, 1, 0], path: [[0, 0, 2.3], [0, 0, 5], [5, 0, 5], [5, 0, -1], [0, 0, -1], [0, 0, "
      "1.7]]}}' "
      "--set 'terminals={a: {at: [0, 0, 2.3]}, b: {at: [0, 0, 1.7]}}' --set frequencies=[1]" +
      on_first_mesh);
  CHECK(turn["l_dc"][0][0].get<double>() == near(2e-7 * 1000 * 0.004 * std::log(3.5 / 1.5), 0.04));
}
