#include <numbers>
#include <regex>

#include "helpers/manual.h"
#include "helpers/near.h"
#include "helpers/workshop.h"
#include "stray/text.h"

using namespace stray::testing;
namespace fs = std::filesystem;

namespace {

const fs::path source = STRAY_SOURCE_DIR;

/// The commands run as the manual has them, but on the first mesh and at order 1.
const std::string quickly = R"sh(stray() {
  case $1 in
    extract | library) command stray "$@" --set mesh.adapt=false --set mesh.order=1 ;;
    *) command stray "$@" ;;
  esac
}
)sh";

/// Follows a page in a copy of examples/, and returns what was printed. A model is saved under its
/// `name`, a netlist as deck.cir and a FastHenry file as strap.inp. Commands other than stray's and
/// ngspice's build or install.
std::string follow(const fs::path& page, const Desk& desk) {
  fs::copy(source / "examples", desk / ".", fs::copy_options::recursive);
  std::string printed;
  for (const auto& [kind, text] : blocks_of(page)) {
    if (kind == "spice") desk.write("deck.cir", text);
    if (kind == "inp") desk.write("strap.inp", text);
    if (kind == "yaml") {
      std::smatch name;
      const bool named = std::regex_search(text, name, std::regex("^name: (\\w+)"));
      const std::string file = (named ? name.str(1) : "model") + ".yaml";
      desk.write(file, text);
      if (!named) succeed(desk, quickly + "stray extract " + file);
    }
    for (const std::string_view line : stray::split_lines(text)) {
      if (kind != "sh" || !(line.starts_with("stray ") || line.starts_with("ngspice "))) continue;
      const Outcome outcome = succeed(desk, quickly + std::string(line));
      if (line.starts_with("ngspice "))
        CHECK_FALSE(contains(stray::lower_case(outcome.out + outcome.err), "error"));
      printed += outcome.out;
    }
  }
  return printed;
}

double measured(const std::string& log, const std::string& name) {
  std::smatch value;
  REQUIRE(std::regex_search(log, value, std::regex(name + " *= *(\\S+)")));
  return std::stod(value[1]);
}

}  // namespace

TEST_CASE("each command and model of the manual runs") {
  for (const auto& entry : fs::directory_iterator(source / "docs")) {
    const std::string page = entry.path().filename();
    CAPTURE(page);
    if (page.ends_with(".md")) CHECK_NOTHROW(follow(entry.path(), Desk()));
  }
}

TEST_CASE("the double-pulse test overshoots, and rings with the extracted loop inductance") {
  const Desk desk;
  const std::string log = follow(source / "docs/examples/busbar.md", desk);
  const nlohmann::json result = read_json(desk, "busbar-results/busbar.json");
  const double ringing = 5 / measured(log, "five_periods");
  const auto frequencies = result["frequencies"].get<std::vector<double>>();
  const size_t k = std::ranges::lower_bound(frequencies, ringing) - frequencies.begin();
  const auto x = [&](int i, int j) { return result["z_imag"][k][i][j].get<double>(); };
  const double loop = (x(0, 0) + x(1, 1) - 2 * x(0, 1)) / (2 * std::numbers::pi * frequencies[k]);
  CHECK(std::abs(2 * std::numbers::pi * ringing * std::sqrt(loop * 1e-9) - 1) < 0.03);
  CHECK(measured(log, "overshoot") > 700);
}

TEST_CASE("the half bridge rings with its board's loop and its parts' inductance") {
  const Desk desk;
  const std::string log = follow(source / "docs/examples/half_bridge.md", desk);
  const double board = read_json(desk, "half_bridge-results/half_bridge.json")["lumped"]["l"][0][0];
  const double ringing = 5 / measured(log, "five_periods");
  // The bench's 1.1 nH, and Q2's capacitance with the switch node's own.
  CHECK(2 * std::numbers::pi * ringing * std::sqrt((board + 1.1e-9) * 610e-12) == near(1, 0.05));
  CHECK(measured(log, "overshoot") > 55);
}

TEST_CASE("the package's gate loop picks up what its mutual inductances say") {
  const Desk desk;
  const std::string log = follow(source / "docs/examples/package.md", desk);
  const nlohmann::json l = read_json(desk, "package-results/package.json")["lumped"]["l"];
  const double shared =
      l[1][1].get<double>() - l[0][1].get<double>() + l[0][2].get<double>() - l[1][2].get<double>();
  CHECK(-measured(log, "gate_kick") / (1e9 * shared) == near(1, 0.03));
}

TEST_CASE("the choke's common mode has the impedance of its ring") {
  const Desk desk;
  CHECK(contains(follow(source / "docs/examples/choke.md", desk), "vm(common)"));
  const double ring = 2e-7 * 4300 * 9 * 0.005 * std::log(11.0 / 7);
  const nlohmann::json result = read_json(desk, "choke-results/choke.json");
  CHECK(result["l_dc"][0][1].get<double>() == near(ring, 0.05));
  // Far above its corner the ring is a resistor.
  CHECK(result["z_real"].back()[0][1].get<double>() ==
        near(2 * std::numbers::pi * 1e6 * ring, 0.05));
}

TEST_CASE("the library of bond wires runs in its bench") {
  CHECK(contains(follow(source / "docs/examples/bond_wires.md", Desk()), "vm(long)"));
}
