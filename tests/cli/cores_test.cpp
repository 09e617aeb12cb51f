#include <numbers>

#include "helpers/bessel.h"
#include "helpers/near.h"
#include "helpers/ngspice.h"
#include "helpers/workshop.h"

using namespace stray::testing;
using nlohmann::json;

namespace {

using Complex = std::complex<double>;
constexpr double pi = std::numbers::pi;

const std::string bead = R"(units: mm
physics: mqs
method: fem
parameters: {lead: 2.5}
materials: {ferrite: {permeability: {initial: 4300, corner: 1 MHz}}}
bodies:
  bead:
    material: ferrite
    cylinder: {from: [0, 0, 0], to: [0, 0, 4], radius: 1.75}
    holes: [{cylinder: {from: [0, 0, -1], to: [0, 0, 5], radius: 0.75}}]
  wire: {material: copper, cylinder: {from: [0, 0, -lead], to: [0, 0, 4 + lead], radius: 0.4}}
terminals: {a: {at: [0, 0, -lead]}, b: {at: [0, 0, 4 + lead]}}
frequencies: {from: 1 kHz, to: 100 MHz, per_decade: 2}
)";

/// For each unit of relative permeability.
const double bead_inductance = 2e-7 * 0.004 * std::log(1.75 / 0.75);

json extracted(const Desk& desk, const std::string& settings) {
  desk.write("m.yaml", bead);
  succeed(desk, "stray extract m.yaml -o out " + settings);
  return read_json(desk, "out/m.json");
}

Complex impedance(const json& result, size_t k) {
  return {result["z_real"][k][0][0], result["z_imag"][k][0][0]};
}

}  // namespace

TEST_CASE("a lossy bead on a short wire has its closed form, in the JSON and in ngspice") {
  const Desk desk;
  const json result = extracted(desk, "");
  CHECK(result["fit"]["passive"] == true);
  CHECK(result["warnings"].empty());
  const auto frequencies = result["frequencies"].get<std::vector<double>>();
  const auto simulated =
      ngspice_ac(desk.read("out/m.lib") + "X1 a 0 0 m\nI1 0 a dc 0 ac 1\n", frequencies, {"v(a)"})
          .at("v(a)");
  for (size_t k = 0; k < frequencies.size(); ++k) {
    const Complex s(0, 2 * pi * frequencies[k]),
        beyond_air = 4299.0 / Complex(1, frequencies[k] / 1e6);
    const double outside_wire = 2e-7 * 0.009 * (std::log(2 * 9 / 0.4) - 1 + 4 * 0.4 / (9 * pi));
    const Complex exact = s * (beyond_air * bead_inductance + outside_wire) +
                          0.009 * wire_impedance(0.4e-3, 5.8e7, frequencies[k]);
    CAPTURE(frequencies[k]);
    CHECK(std::abs(impedance(result, k) / exact - 1.0) < 0.01);
    CHECK(std::abs(simulated[k] / exact - 1.0) < 0.01);
  }
}

TEST_CASE("a bead's share does not depend on the length of its leads") {
  for (const char* lead : {"0.3", "8"}) {
    const json result =
        extracted(Desk(), std::string("--set materials.ferrite.permeability=8000 --set "
                                      "frequencies=[1e3] --set parameters.lead=") +
                              lead);
    CHECK(result["l_dc"][0][0].get<double>() == near(8000 * bead_inductance, 0.006));
  }
}

TEST_CASE("the reduced sweep of a core that conducts is that of direct solves") {
  const std::string settings =
      "--set materials.ferrite.conductivity=1 --set materials.ferrite.permittivity=1e5 --set "
      "frequencies=[1e4,3e6,3e7]" +
      on_first_mesh;
  const json reduced = extracted(Desk(), settings),
             direct = extracted(Desk(), settings + " --set solver=direct");
  CHECK(reduced["conductors"].size() == 1);
  CHECK(reduced["fit"]["passive"] == true);
  for (size_t k = 0; k < 3; ++k)
    CHECK(std::abs(impedance(reduced, k) / impedance(direct, k) - 1.0) < 1e-3);
  // Its own currents have begun to drive the flux out, which takes a fifth off the 23 Ω.
  CHECK(std::abs(impedance(reduced, 2)) < 22);
}

TEST_CASE("the error of a table's fit is reported") {
  const Desk desk;
  desk.write("n.csv",
             "f (MHz),mu',mu''\n0.001,1000,1\n0.1,1020,99\n1,510,500\n10,11,99\n100,1.1,10\n");
  const json result =
      extracted(desk, "--set 'materials.ferrite.permeability={table: n.csv}'" + on_first_mesh);
  const double error = result["permeability_fits"]["ferrite"]["max_relative_error"];
  CHECK(error > 1e-4);
  CHECK(error < 0.02);
  CHECK(contains(desk.read("out/m.html"), "Permeability of ferrite"));
}
