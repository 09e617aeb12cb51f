// What is read of a board's parts, and which loops are found among them.
#include "helpers/drawn_board.h"
#include "helpers/near.h"
#include "helpers/workshop.h"
#include "input/models.h"
#include "input/parts/part_value.h"
#include "input/pcb/kicad/kicad.h"
#include "input/pcb/read_board.h"
#include "input/pcb/review_model.h"

using namespace stray;
using namespace stray::testing;
using namespace stray::testing::drawn;
using enum pcb::PartKind;
using Words = std::vector<std::string>;

namespace {

std::string chip(const std::string& name, const std::string& value, const std::string& a,
                 const std::string& b, const std::string& at = "0 0") {
  return fitted(name, value, name[0] == 'D' ? "D_SMA" : "0805", at,
                pad(1, "0 0", a) + pad(2, "1.9 0", b));
}

std::string mosfet(const std::string& name, const std::string& gate, const std::string& drain,
                   const std::string& source, const std::string& at = "0 5") {
  return fitted(name, "NMOS", "TO-220-3_Vertical", at,
                hole(1, "0 0", gate) + hole(2, "2.54 0", drain) + hole(3, "5.08 0", source));
}

std::string chip_with_pins(const std::string& name, const Words& nets) {
  std::string pads;
  for (int k = 0; k < nets.size(); ++k) pads += pad(k + 1, fmt::format("{} 0", 1.5 * k), nets[k]);
  return fitted(name, "IC", "SOIC-8", "0 12", pads);
}

/// Ground has more parts on it than any supply has.
const std::string dc_link =
    chip("C1", "10u", "V", "G") + chip("R8", "10k", "X", "G") + chip("R9", "10k", "Y", "G");
const std::string leg = mosfet("Q1", "H", "V", "S") + mosfet("Q2", "L", "S", "G", "8 5");

pcb::ReviewModel found_in(const std::string& items) {
  return pcb::review_model(pcb::kicad::parse_board(board(items), "b.kicad_pcb"));
}

Problem model_with(const std::string& items, const std::string& keys) {
  return model_of_board(pcb::kicad::parse_board(board(items), "b.kicad_pcb"),
                        parse_yaml("units: mm\nboard: b.kicad_pcb\n" + keys, "m.yaml"), {});
}

std::string refusal_of(const std::string& items, const std::string& keys) {
  try {
    model_with(items, keys);
    return "accepted";
  } catch (const InputError& error) {
    return error.what();
  }
}

}  // namespace

TEST_CASE("a Value is read as people type it") {
  const std::vector<std::tuple<std::string, pcb::PartKind, double>> cases{
      {"4u7", capacitor, 4.7e-6},    {"100n/50V", capacitor, 1e-7},
      {"2x10uF", capacitor, 2e-5},   {"50V 0.1 µF X7R", capacitor, 1e-7},
      {"4,7uF", capacitor, 4.7e-6},  {"104", capacitor, 1e-7},
      {"1UF_0603", capacitor, 1e-6}, {"GRM31CR71H106KA12", capacitor, 1e-5},
      {"4R7", resistor, 4.7},        {"0.5mR", resistor, 5e-4},
      {"R005", resistor, 5e-3},      {"2 mΩ 1%", resistor, 2e-3},
      {"10", resistor, 10},          {"1M", resistor, 1e6},
      {"2k2", resistor, 2200},       {"0", resistor, 0},
      {"22µH", inductor, 2.2e-5}};
  for (const auto& one : cases) {
    CAPTURE(std::get<0>(one));
    CHECK(value_of(std::get<0>(one), std::get<1>(one)).value_or(-1) == near(std::get<2>(one)));
  }
  for (const char* text : {"see BOM", "50V", "10", "1MF"}) CHECK_FALSE(value_of(text, capacitor));
}

TEST_CASE("the commutation loop of each topology is found") {
  CHECK(found_in(dc_link + leg).loop == Words{"C1", "Q1", "Q2"});
  CHECK(found_in(dc_link + leg + mosfet("Q3", "H2", "V", "S", "0 20") +
                 chip("C2", "1u", "V", "G", "0 2"))
            .loop == Words{"C1+C2", "Q1+Q3", "Q2"});
  const std::string above_shunt =
      dc_link + mosfet("Q1", "H", "V", "S") + mosfet("Q2", "L", "S", "K", "8 5");
  CHECK(found_in(above_shunt + chip("R1", "2m", "K", "G")).loop == Words{"C1", "Q1", "Q2", "R1"});
  const std::string choke = chip("L1", "10uH", "S", "O");
  CHECK(
      found_in(dc_link + choke + mosfet("Q1", "H", "V", "S") + chip("D1", "SS34", "S", "G")).loop ==
      Words{"C1", "Q1", "D1"});
  CHECK(
      found_in(dc_link + choke + mosfet("Q1", "L", "S", "G") + chip("D1", "SS34", "V", "S")).loop ==
      Words{"C1", "D1", "Q1"});
  CHECK(found_in(dc_link + choke + chip_with_pins("U1", {"V", "S", "G", "X", "Y"})).loop ==
        Words{"C1", "U1:1:3"});
  const std::string full = found_in(dc_link + leg + mosfet("Q3", "H2", "V", "T", "0 20") +
                                    mosfet("Q4", "L2", "T", "G", "8 20"))
                               .keys;
  CHECK(contains(full, "\n  power_Q1: [C1, Q1, Q2]\n  power_Q3: [C1, Q3, Q4]\n"));
}

TEST_CASE("no loop is invented for a load switch, a filter or parts that are not fitted") {
  const std::string back_to_back = mosfet("Q1", "H", "V", "S") + mosfet("Q2", "H", "G", "S", "8 5");
  const std::string filter = chip("L1", "10uH", "V", "F") + chip("C2", "1u", "F", "G") +
                             chip_with_pins("U1", {"F", "G", "V", "X", "Y"});
  for (const std::string& items : {back_to_back, filter, replaced(leg, "NMOS", "DNP")})
    CHECK(found_in(dc_link + items).keys.empty());
}

TEST_CASE(
    "a gate loop returns through the source, and through a Kelvin source where there is one") {
  const std::string driver =
      chip("R1", "4R7", "L", "D") + chip_with_pins("U1", {"D", "G", "S", "X", "K"});
  CHECK(contains(found_in(dc_link + leg + driver).keys, R"(gate_Q2: ["U1:2:1", R1, "Q2:1:3"])"));
  const std::string kelvin = fitted("Q2", "SiC", "TO-247-4", "8 5",
                                    hole(1, "0 0", "S") + hole(2, "5.08 0", "G") +
                                        hole(3, "7.62 0", "K") + hole(4, "10.16 0", "L"));
  const std::string text = found_in(dc_link + mosfet("Q1", "H", "V", "S") + kelvin + driver).keys;
  CHECK(contains(text, "power: [C1, Q1, Q2]"));
  CHECK(contains(text, R"(gate_Q2: ["U1:5:1", R1, "Q2:4:3"])"));
}

TEST_CASE("the shared converters have their loops" * needs_shared()) {
  for (const auto& one :
       std::map<std::string, std::string>{{"mppt_1210", "power: [C3+C4, Q1, Q4]"},
                                          {"vesc4", ", Q1, Q2, R53]"},
                                          {"openesc", ", Q9, Q10]"},
                                          {"pmod_gan", "power: [C4+C14, \"Q1:1:9\"]"}}) {
    const pcb::Board shared =
        pcb::read_board(shared_folder / "boards" / (one.first + ".kicad_pcb"));
    CHECK(contains(pcb::review_model(shared).keys, one.second));
  }
  CHECK(pcb::review_model(pcb::read_board(shared_folder / "boards/bms_power.kicad_pcb"))
            .keys.empty());
}

TEST_CASE("a user's family of packages comes first, and an unknown footprint has a wide spread") {
  const std::string loop = "loops: {p: [C1, Q1, Q2]}\n",
                    odd = dc_link + replaced(leg, "TO-220-3_Vertical", "Brick");
  const Package usual = model_with(dc_link + leg, loop).assembly.packages.at(1),
                unknown = model_with(odd, loop).assembly.packages.at(1),
                own =
                    model_with(
                        odd,
                        loop +
                            "packages: {brick: {footprints: [brick], height: 2 * pitch, width: 1}}")
                        .assembly.packages.at(1);
  CHECK(usual.family == "TO-220");
  CHECK(unknown.spread > 3 * usual.spread);
  CHECK(own.family == "brick");
  CHECK(own.height == near(2 * 2.54e-3));
}

TEST_CASE("a table of coss is read at the working voltage") {
  const std::string keys =
      "loops: {p: [C1, Q1, Q2]}\nparts: {Q2: {coss: [[10, 4 nF], [50, 1 nF]], voltage: 30 V}}";
  CHECK(model_with(dc_link + leg, keys).assembly.parts.at(0).coss.value_or(0) == near(2e-9));
}

TEST_CASE("what is wrong with a part or a loop is refused, with the cure") {
  const std::string items =
      dc_link + leg + chip("C2", "see BOM", "V", "G") + chip("C3", "DNP", "V", "G");
  for (const auto& one : std::vector<std::pair<std::string, std::string>>{
           {"loops: {p: [C11, Q1, Q2]}", "\"C1\""},
           {"loops: {p: [C3, Q1, Q2]}", "not populated"},
           {"loops: {p: [C2, Q1, Q2]}", "parts.C2.capacitance"},
           {"loops: {p: [C1, Q1]}", R"(C1 is on "V", "G")"},
           {"loops: {p: [C1+R8, Q1, Q2]}", "not in parallel"},
           {"loops: {p: [C1, Q1, Q2, C1]}", "named twice"},
           {"loops: {p: [C1, 'Q1:2:7', Q2]}", "no pad \"7\""},
           {"parts: {Q1: {package: TO-221}}", "\"TO-220\""},
           {"parts: {C1: {capacitance: 0}}", "above 0"},
           {"parts: {C1: {lead_length: 3}}", "no leads to trim"},
           {"parts: {Q1: {capacitance: 1 nF}}", "`coss`"}})
    check_says(refusal_of(items, one.first), "b.kicad_pcb", one.second);
}

TEST_CASE("a loop rings with the switch that has a coss, though a later one has none") {
  using Kind = CircuitPart::Kind;
  const Assembly assembly{.parts = {{"C1"},
                                    {.name = "Q1", .kind = Kind::switching, .coss = 1e-9},
                                    {.name = "D1", .kind = Kind::switching}},
                          .paths = {{0}, {1}, {2}},
                          .loops = {{"power", "", {{0}, {1}, {2}}, 2}}};
  CHECK(assembly.state_in(assembly.loops[0], 1) == Assembly::State::off);
  CHECK(assembly.resting_state(2) == Assembly::State::on);
}
