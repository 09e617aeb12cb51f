#include <fmt/format.h>

#include "helpers/ngspice.h"
#include "helpers/workshop.h"
#include "stray/fitting/touchstone.h"
#include "stray/netlist/circuit.h"

using namespace stray::fitting;
using namespace stray::testing;

namespace {

/// The rms distance between the data and S as ngspice measures it on the subcircuit.
double error_in_ngspice(const std::string& library, const std::string& name, const Network& data) {
  const size_t ports = data.references.size();
  double sum = 0;
  for (size_t driven = 0; driven < ports; ++driven) {
    std::string circuit = library, pins;
    std::vector<std::string> saved;
    for (size_t k = 0; k < ports; ++k) {
      circuit += fmt::format("V{0} s{0} 0 AC {1}\nR{0} s{0} p{0} {2}\n", k, k == driven ? 2 : 0,
                             data.references[k]);
      pins += fmt::format(" p{}", k);
      saved.push_back(fmt::format("v(p{})", k));
    }
    const Vectors volts =
        ngspice_ac(fmt::format("{}X1{} 0 {}\n", circuit, pins, name), data.frequencies, saved);
    for (size_t k = 0; k < ports; ++k) {
      const double scale = std::sqrt(data.references[driven] / data.references[k]);
      for (size_t f = 0; f < data.values.size(); ++f) {
        sum += std::norm(scale * (volts.at(saved[k])[f] - (k == driven ? 1.0 : 0.0)) -
                         data.values[f](k, driven));
      }
    }
  }
  return std::sqrt(sum / static_cast<double>(ports * ports * data.values.size()));
}

}  // namespace

TEST_CASE("in ngspice, each fit is as good as scikit-rf's best passive one" * needs_shared()) {
  const Desk desk;
  const auto folder = shared_folder / "touchstone";
  const nlohmann::json expected = read_json(desk, folder / "expected.json");
  for (const auto& item : expected.items()) {
    if (!item.value().contains("scikit_rf")) continue;
    const auto file = folder / item.key();
    const std::string name = stray::netlist::legal_name(file.stem());
    CAPTURE(name);
    REQUIRE(desk.stray({"fit", file, "-o", "out"}).status == 0);
    const nlohmann::json result = read_json(desk, "out/" + name + ".json");
    CHECK(result["passive"] == true);
    const auto& peer = item.value()["scikit_rf"]["best_passive_rms"];
    const double error = error_in_ngspice(desk.read("out/" + name + ".lib"), name,
                                          convert(read_network(file).network, Parameter::s));
    CHECK(error <= std::max(1e-4, peer.is_null() ? 0 : peer.get<double>()));
    CHECK(error / result["rms_error"].get<double>() == doctest::Approx(1).epsilon(0.01));
    CHECK_NOTHROW(ngspice_file(desk / ("out/" + name + "_bench.cir")));
  }
}

TEST_CASE("an amplifier needs --active" * needs_shared()) {
  const Desk desk;
  const std::string file = shared_folder / "touchstone/tx190ghz_active.S2P";
  const Outcome refused = desk.stray({"fit", file, "-o", "out"});
  CHECK(refused.status == 2);
  CHECK(contains(refused.err, "--active"));
  CHECK(desk.stray({"fit", file, "-o", "out", "--active"}).status == 0);
  CHECK(read_json(desk, "out/tx190ghz_active.json")["passive"] == false);
}

TEST_CASE("convert changes the parameter, the reference and the format") {
  const Desk desk;
  desk.write("load.s1p", "# MHz S RI R 50\n1 0.5 0\n2 0 0\n");
  succeed(desk, "stray convert load.s1p z.ts --parameter z");
  CHECK(read_network(desk / "z.ts").network.values[0](0, 0).real() == doctest::Approx(150));
  succeed(desk, "stray convert z.ts back.s1p --reference 150");
  CHECK(std::abs(read_network(desk / "back.s1p").network.values[0](0, 0)) < 1e-14);
  succeed(desk, "stray convert load.s1p z.csv --parameter z");
  const std::string table = desk.read("z.csv");
  const size_t last_row = table.rfind('\n', table.size() - 2);
  CHECK(std::stod(table.substr(table.find(',', last_row) + 1)) == doctest::Approx(50));
  CHECK(desk.shell("stray convert load.s1p wrong.s2p").status == 2);
  CHECK(desk.shell("stray convert load.s1p load.s1p").status == 2);
}
