#include <numbers>

#include "fitting/random_network.h"
#include "helpers/near.h"
#include "helpers/network_analyser.h"
#include "helpers/ngspice.h"
#include "helpers/workshop.h"
#include "stray/fitting/touchstone.h"
#include "stray/netlist/circuit.h"

using namespace stray::fitting;
using namespace stray::testing;

namespace {

PartUnderTest fitted_part(const Desk& desk, const std::filesystem::path& file) {
  const std::string name = stray::netlist::legal_name(file.stem());
  return {desk.read("out/" + name + ".lib"), name,
          convert(read_network(file).network, Parameter::s).references};
}

double rms_error(const PartUnderTest& part, const Network& data) {
  const auto measured = measured_scattering(part, data.frequencies);
  double sum = 0;
  for (size_t f = 0; f < measured.size(); ++f)
    sum += (measured[f] - data.values[f]).cwiseAbs2().mean();
  return std::sqrt(sum / static_cast<double>(measured.size()));
}

}  // namespace

TEST_CASE("in ngspice, each fit is as good as scikit-rf's best passive one" * needs_shared()) {
  const Desk desk;
  const auto folder = shared_folder / "touchstone";
  const nlohmann::json expected = read_json(desk, folder / "expected.json");
  for (const auto& item : expected.items()) {
    if (!item.value().contains("scikit_rf")) continue;
    const auto file = folder / item.key();
    CAPTURE(file);
    REQUIRE(desk.stray({"fit", file, "-o", "out"}).status == 0);
    const PartUnderTest part = fitted_part(desk, file);
    const Network data = convert(read_network(file).network, Parameter::s);
    CHECK(measured_gain(part, data.frequencies.back()) < 1 + 1e-9);
    const nlohmann::json result = read_json(desk, "out/" + part.name + ".json");
    const auto& peer = item.value()["scikit_rf"]["best_passive_rms"];
    const double error = rms_error(part, data);
    CHECK(error <= std::max(1e-4, peer.is_null() ? 0 : peer.get<double>()));
    CHECK(error / result["rms_error"].get<double>() == near(1, 0.01));
    CHECK_NOTHROW(ngspice_file(desk / ("out/" + part.name + "_bench.cir")));
  }
}

TEST_CASE("data with a little gain give a netlist with none, unless it is asked for") {
  const Desk desk;
  Network data = random_network(3, 4, 200, 0, 2);
  double peak = 0;
  for (const Eigen::MatrixXcd& s : data.values) peak = std::max(peak, gain_of(s));
  for (Eigen::MatrixXcd& s : data.values) s *= 1.01 / peak;
  desk.write("part.s3p", touchstone_text(data, 1, {}));
  const auto gain_and_claim = [&](const std::string& option) {
    succeed(desk, "stray fit part.s3p -o out" + option);
    return std::pair(measured_gain(fitted_part(desk, desk / "part.s3p"), data.frequencies.back()),
                     read_json(desk, "out/part.json")["passive"].get<bool>());
  };
  const auto corrected = gain_and_claim(""), active = gain_and_claim(" --active");
  CHECK(corrected.first < 1 + 1e-9);
  CHECK(corrected.second);
  CHECK(active.first > 1.009);
  CHECK_FALSE(active.second);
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
  CHECK(read_network(desk / "z.ts").network.values[0](0, 0).real() == near(150));
  succeed(desk, "stray convert z.ts back.s1p --reference 150");
  CHECK(std::abs(read_network(desk / "back.s1p").network.values[0](0, 0)) < 1e-14);
  succeed(desk, "stray convert load.s1p z.csv --parameter z");
  const std::string table = desk.read("z.csv");
  const size_t last_row = table.rfind('\n', table.size() - 2);
  CHECK(std::stod(table.substr(table.find(',', last_row) + 1)) == near(50));
  CHECK(desk.shell("stray convert load.s1p wrong.s2p").status == 2);
  CHECK(desk.shell("stray convert load.s1p load.s1p").status == 2);
}

TEST_CASE("at scikit-rf's own order, each fit is no worse" * needs_shared()) {
  const Desk desk;
  const nlohmann::json expected = read_json(desk, shared_folder / "touchstone" / "expected.json");
  for (const auto& item : expected.items()) {
    if (!item.value().contains("scikit_rf") ||
        item.value()["scikit_rf"]["best_passive_order"].is_null())
      continue;
    const nlohmann::json& peer = item.value()["scikit_rf"];
    const auto file = shared_folder / "touchstone" / item.key();
    CAPTURE(file);
    REQUIRE(desk.stray({"fit", file, "-o", "out", "--order", peer["best_passive_order"].dump()})
                .status == 0);
    const nlohmann::json result =
        read_json(desk, "out/" + stray::netlist::legal_name(file.stem()) + ".json");
    CHECK(result["passive"] == true);
    CHECK(result["rms_error"].get<double>() <= peer["best_passive_rms"].get<double>());
  }
}

TEST_CASE("an analyser's table becomes a part that carries a bias, and --dc overrules it") {
  const Desk desk;
  std::string table = "Frequency (kHz);R (mOhm);X (Ohm)\n";
  for (int k = 1; k <= 30; ++k)
    table += std::to_string(10 * k) + ";250,0;" + std::to_string(k) + "\n";
  desk.write("coil.csv", table);
  const auto volts_for_one_ampere = [&](const std::string& option) {
    succeed(desk, "stray fit coil.csv -o out " + option);
    return ngspice(desk.read("out/coil.lib") + "X1 a 0 coil\nI1 0 a 1", {"op"})[0]["v(a)"][0]
        .real();
  };
  CHECK(volts_for_one_ampere("") == near(0.25, 1e-4));
  const nlohmann::json result = read_json(desk, "out/coil.json");
  CHECK(result["part"]["l"].get<double>() == near(1e-4 / (2 * std::numbers::pi), 1e-4));
  CHECK(result["order"] == 1);
  CHECK(volts_for_one_ampere("--dc 200m") == near(0.2, 1e-4));
  CHECK(volts_for_one_ampere("--dc open") > 1e11);
  CHECK(desk.stray({"fit", "coil.csv", "--dc", "much"}).status == 2);
  CHECK(desk.stray({"fit", "coil.csv", "--part", "series"}).status == 2);
}

TEST_CASE("in ngspice, a two-port's part has the data's S parameters, in series and in shunt") {
  const Desk desk;
  for (const double sign : {1, -1}) {
    Network data{Parameter::s, {}, {}, {50, 50}};
    for (int k = 0; k < 40; ++k) {
      const std::complex<double> s(
          0, 2 * std::numbers::pi * data.frequencies.emplace_back(1e4 * std::pow(1.3, k))),
          z = 0.01 + s * 1e-9 + 1.0 / (s * 1e-7),
          through = sign > 0 ? 100.0 / (z + 100.0) : z / (z + 25.0);
      data.values.push_back(
          Eigen::MatrixXcd{{sign * (1.0 - through), through}, {through, sign * (1.0 - through)}});
    }
    desk.write("part.s2p", touchstone_text(data, 1, {}));
    succeed(desk, "stray fit part.s2p -o out");
    CHECK(read_json(desk, "out/part.json")["part"]["mounting"] == (sign > 0 ? "series" : "shunt"));
    CHECK(rms_error(fitted_part(desk, desk / "part.s2p"), data) < 1e-6);
    CHECK_NOTHROW(ngspice_file(desk / "out/part_bench.cir"));
  }
}
