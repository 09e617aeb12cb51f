#include <algorithm>
#include <numbers>
#include <regex>
#include <set>

#include "helpers/manual.h"
#include "helpers/near.h"
#include "helpers/workshop.h"
#include "stray/text.h"

using namespace stray::testing;
namespace fs = std::filesystem;

namespace {

const fs::path source = STRAY_SOURCE_DIR;

/// Follows a page as it is written in a copy of examples/, and returns what was printed. A model is
/// saved under its `name`, a netlist as deck.cir and a FastHenry file as strap.inp. Commands other
/// than stray's and ngspice's build or install, and are skipped.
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
      if (!named) succeed(desk, "stray extract " + file);
    }
    for (const std::string_view line : stray::split_lines(text)) {
      if (kind != "sh" || !(line.starts_with("stray ") || line.starts_with("ngspice "))) continue;
      const Outcome outcome = succeed(desk, std::string(line));
      if (line.starts_with("ngspice "))
        CHECK_FALSE(contains(stray::lower_case(outcome.out + outcome.err), "error"));
      printed += outcome.out;
    }
  }
  return printed;
}

/// The anchors that GitHub gives to the headings of a page.
std::set<std::string> anchors_of(const fs::path& page) {
  std::set<std::string> anchors;
  const std::string text = stray::read_text(page, 1'000'000);
  for (const std::string_view line : stray::split_lines(text)) {
    if (!line.starts_with('#')) continue;
    std::string anchor =
        std::regex_replace(stray::lower_case(line), std::regex("^#+ |[^a-z0-9 -]"), "");
    std::ranges::replace(anchor, ' ', '-');
    anchors.insert(anchor);
  }
  return anchors;
}

double measured(const std::string& log, const std::string& name) {
  std::smatch value;
  REQUIRE(std::regex_search(log, value, std::regex(name + " *= *(\\S+)")));
  return std::stod(value[1]);
}

}  // namespace

TEST_CASE("each command and model of the reference pages runs") {
  for (const auto& entry : fs::directory_iterator(source / "docs")) {
    const std::string page = entry.path().filename();
    CAPTURE(page);
    const bool has_own_test = page.starts_with("tutorial") || page == "examples.md";
    if (page.ends_with(".md") && !has_own_test) CHECK_NOTHROW(follow(entry.path(), Desk()));
  }
}

TEST_CASE("each link of the manual leads to a file and a heading") {
  std::vector<fs::path> pages{source / "README.md", source / "CHANGELOG.md"};
  for (const auto& entry : fs::directory_iterator(source / "docs")) {
    if (entry.path().extension() == ".md") pages.push_back(entry.path());
  }
  const std::regex link(R"(\]\(([^)#:]*)#?([^):]*)\))");
  for (const fs::path& page : pages) {
    const std::string text = stray::read_text(page, 1'000'000);
    for (std::sregex_iterator match(text.begin(), text.end(), link), end; match != end; ++match) {
      const std::string file = match->str(1), anchor = match->str(2),
                        place = page.string() + match->str();
      const fs::path target = file.empty() ? page : page.parent_path() / file;
      CAPTURE(place);
      REQUIRE(exists(target));
      if (!anchor.empty()) CHECK(anchors_of(target).contains(anchor));
    }
  }
}

TEST_CASE("the double-pulse test overshoots, and rings with the extracted loop inductance") {
  const Desk desk;
  const std::string log = follow(source / "docs/tutorial-cad.md", desk);
  const nlohmann::json result = read_json(desk, "busbar-results/busbar.json");
  CHECK(result["method"] == "integral");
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
  const std::string log = follow(source / "docs/tutorial-board.md", desk);
  const double board = read_json(desk, "half_bridge-results/half_bridge.json")["lumped"]["l"][0][0];
  const double ringing = 5 / measured(log, "five_periods");
  // The bench's 1.1 nH, and Q2's capacitance with the switch node's own.
  CHECK(2 * std::numbers::pi * ringing * std::sqrt((board + 1.1e-9) * 610e-12) == near(1, 0.05));
  CHECK(measured(log, "overshoot") > 55);
}

TEST_CASE("the buck fails in differential mode, then through its switch node, and then passes") {
  const Desk desk;
  fs::copy(source / "examples/buck", desk / ".", fs::copy_options::recursive);
  std::vector<int> statuses;
  for (const auto& [kind, text] : blocks_of(source / "docs/tutorial-emission.md"))
    statuses.push_back(desk.shell(text).status);
  CHECK(statuses == std::vector{3, 3, 0});
  const auto emission = [&](const std::string& folder) {
    return read_json(desk, folder + "/buck.json")["studies"]["emission"];
  };
  CHECK(emission("first")["missing_db"]["dm"] > 30);
  CHECK(emission("filtered")["worst"]["path"] == "switch_node");
  CHECK(emission("corrected")["margin_db"] > 6);
}

TEST_CASE("the package, the choke and the bond wires behave as their page says") {
  const Desk desk;
  const std::string log = follow(source / "docs/examples.md", desk);

  // The package's gate loop picks up what its mutual inductances say.
  const nlohmann::json l = read_json(desk, "package-results/package.json")["lumped"]["l"];
  const double shared =
      l[1][1].get<double>() - l[0][1].get<double>() + l[0][2].get<double>() - l[1][2].get<double>();
  CHECK(-measured(log, "gate_kick") / (1e9 * shared) == near(1, 0.03));

  // The choke's common mode has the impedance of its ring.
  CHECK(contains(log, "vm(common)"));
  const double ring = 2e-7 * 4300 * 9 * 0.005 * std::log(11.0 / 7);
  const nlohmann::json result = read_json(desk, "choke-results/choke.json");
  CHECK(result["l_dc"][0][1].get<double>() == near(ring, 0.05));
  // Far above its corner the ring is a resistor.
  CHECK(result["z_real"].back()[0][1].get<double>() ==
        near(2 * std::numbers::pi * 1e6 * ring, 0.05));

  CHECK(contains(log, "vm(long)"));
  CHECK(read_json(desk, "bond-results/parts/bond_span_8_d_0p3/bond_span_8_d_0p3.json")["method"] ==
        "integral");
}
