// The studies of the linear circuit and of the fields, against closed forms.
#include <complex>
#include <numbers>

#include "helpers/browser.h"
#include "helpers/drawn_board.h"
#include "helpers/lumped_bridge.h"
#include "helpers/near.h"

using namespace stray::testing;
using namespace stray::testing::drawn;
using nlohmann::json;
using Complex = std::complex<double>;
using Vector = std::array<double, 3>;

namespace {

constexpr double pi = std::numbers::pi, copper = 5.8e7;

Complex series(double ohms, double henries, double farads, double frequency) {
  const Complex s(0, 2 * pi * frequency);
  return ohms + s * henries + 1.0 / (s * farads);
}

/// |H| of 1 A round a level square of this half side, about the z axis.
double square_loop_field(double half, const Vector& at) {
  Vector h{};
  for (const int axis : {0, 1}) {
    for (const double side : {-1.0, 1.0}) {
      const double along = at[axis], across = at[1 - axis] - side * half,
                   squared = across * across + at[2] * at[2];
      const auto sine = [&](double x) { return x / std::sqrt(x * x + squared); };
      const double size = side * (sine(half - along) + sine(half + along)) / (4 * pi * squared);
      h[1 - axis] += size * at[2], h[2] -= size * across;
    }
  }
  return std::hypot(h[0], h[1], h[2]);
}

void check_square_loop(const json& study, double z_of_loop) {
  constexpr double half = 0.01;
  const json& map = study["map"];
  const double height = map["z"].get<double>() - z_of_loop;
  double worst = 0, highest = 0;
  for (size_t j = 0; j < map["y"].size(); ++j) {
    for (size_t i = 0; i < map["x"].size(); ++i) {
      const double exact = square_loop_field(half, {map["x"][i], map["y"][j], height});
      worst = std::max(worst, std::abs(map["h"][j][i].get<double>() / exact - 1));
      highest = std::max(highest, exact);
    }
  }
  CHECK(worst < 0.01);
  CHECK(study["peak"].get<double>() == near(highest, 0.01));
  CHECK(study["dipole_moment"].get<double>() == near(4 * half * half, 0.01));
}

/// A strip of 2 mm on the top, two vias side by side, and a strip on the bottom.
const std::string strips =
    board(rectangle("-1 -1", "30 1", "F.Cu", "V") + rectangle("28 -1", "41 1", "B.Cu", "V") +
          "(via (at 29 -0.5) (size 0.6) (drill 0.3) (layers F.Cu B.Cu) (net V))\n"
          "(via (at 29 0.5) (size 0.6) (drill 0.3) (layers F.Cu B.Cu) (net V))\n" +
          part("J1", pad(1, "0 0", "V") + pad(2, "40 0", "V", "1 1", "B.Cu")) +
          part("TP1", pad(1, "5 0", "V", "0.2 0.2") + pad(2, "25 0", "V", "0.2 0.2")));

const std::string drop = R"(units: mm
board: b.kicad_pcb
physics: mqs
frequencies: [1 kHz]
terminals: {a: {pad: J1.1}, b: {pad: J1.2}, c: {pad: TP1.1}, d: {pad: TP1.2}}
ports: {feed: [a, b], sense: [c, d]}
studies:
  s: {kind: dc, currents: {feed: 10 A}, max_drop: 50 mV}
)";

/// Two wires of 40 mm with a radius of 0.25 mm, 5 mm apart. The port `in` is at their one end, and
/// `out` at the other.
std::string two_wires(const std::string& parts, const std::string& study) {
  return R"(units: mm
physics: mqs
frequencies: {from: 10 kHz, to: 100 MHz, per_decade: 5}
bodies:
  line: {material: copper, cylinder: {from: [0, 0, 0], to: [40, 0, 0], radius: 0.25}}
  back: {material: copper, cylinder: {from: [0, 5, 0], to: [40, 5, 0], radius: 0.25}}
terminals: {a: {at: [0, 0, 0]}, b: {at: [0, 5, 0]}, c: {at: [40, 0, 0]}, d: {at: [40, 5, 0]}}
ports: {in: [a, b], out: [c, d]}
parts:
)" + parts +
         "studies:\n  s: " + study + "\n";
}

const std::string two_capacitors =
    "  C1: {between: [a, b], capacitance: 10 uF, esr: 5 mOhm, esl: 2 nH}\n"
    "  C2: {between: [a, b], capacitance: 100 nF, esr: 20 mOhm, esl: 0.5 nH}\n";

}  // namespace

TEST_CASE("the DC study has a strip's drop, loss and current density, and the vias' currents") {
  const Desk desk;
  desk.write("b.kicad_pcb", strips);
  const StudyOutcome run = run_study(desk, drop);
  const json& study = run.study;
  const double section = 2e-3 * 35e-6, feed = study["voltages"]["feed"];
  CHECK(study["voltages"]["sense"].get<double>() == near(10 * 0.02 / (copper * section), 0.01));
  CHECK(study["watts"].get<double>() == near(10 * feed, 1e-9));
  CHECK(study["layers"][0]["current_density"].get<double>() == near(10 / section, 0.1));
  CHECK(study["layers"][0]["watts"].get<double>() == near(100 * 0.029 / (copper * section), 0.03));
  REQUIRE(study["vias"].size() == 2);
  for (const json& via : study["vias"]) {
    CHECK(via["amperes"].get<double>() == near(5, 0.01));
    CHECK(via["at"][0].get<double>() == near(0.029, 1e-6));
  }
  CHECK(study["passes"] == false);
  CHECK(run.status == 3);
  CHECK(contains(run.out, "Widen or thicken V on F.Cu"));

  const StudyOutcome reversed =
      run_study(desk, drop, "stray extract m.yaml -o out -q --set 'studies.s.currents.feed=-2 A'");
  CHECK(reversed.study["voltages"]["feed"].get<double>() == near(-feed / 5, 1e-6));
  CHECK(reversed.status == 0);

  const StudyOutcome shunted = run_study(
      desk, drop,
      "stray extract m.yaml -o out -q --set 'parts.R={between: [c, d], resistance: 1 mOhm}' "
      "--set 'studies.s.currents={sense: 100 A}'");
  CHECK(contains(shunted.study["actions"][0], "Lower the resistance of R."));
}

TEST_CASE("the DC study's estimate covers the polygon that stands for a via in a narrow track") {
  const Desk desk;
  desk.write(
      "b.kicad_pcb",
      board("(segment (start -1.5 0) (end 1.5 0) (width 0.33) (layer F.Cu) (net V))\n"
            "(via (at 0 0) (size 0.53) (drill 0.3) (layers F.Cu B.Cu) (net V))\n" +
            part("J1", pad(1, "-1.5 0", "V", "0.1 0.1") + pad(2, "1.5 0", "V", "0.1 0.1")) +
            part("TP1", pad(1, "-1 0", "V", "0.05 0.05") + pad(2, "1 0", "V", "0.05 0.05"))));
  const json study = run_study(desk, drop + "stackup: {F.Cu: 44 um}\n").study;
  // By finite differences on a grid of 5 µm, with a disc of the plating's thickness for the barrel.
  const double squares = 6.0,
               excess = study["voltages"]["sense"].get<double>() - 10 * squares / (copper * 44e-6);
  CHECK(excess > 0);
  CHECK(excess < study["error_estimate"].get<double>() * study["voltages"]["feed"].get<double>());
}

TEST_CASE("the map of H is that of a square loop, for a wire and for a track") {
  const std::string probe =
      "ports: {p: [a, b]}\nphysics: mqs\nfrequencies: [1 MHz]\nstudies: {s: {kind: near_field, "
      "loop: p, height: 4, frequency: 1 kHz}}\n";
  SUBCASE("wire") {
    const json study = run_study(Desk(), R"(units: mm
bodies:
  w: {material: copper, wire: {radius: 0.1, path: [[1, -10, 0], [10, -10, 0], [10, 10, 0], [-10, 10, 0], [-10, -10, 0], [-1, -10, 0]]}}
terminals: {a: {at: [1, -10, 0]}, b: {at: [-1, -10, 0]}}
)" + probe)
                           .study;
    CHECK(study["map"]["z"].get<double>() == near(4.1e-3, 1e-6));
    check_square_loop(study, 0);
  }
  SUBCASE("track") {
    const Desk desk;
    std::string items = part(
        "J1", pad(1, "1 -10", "V", "0.3 0.3", "B.Cu") + pad(2, "-1 -10", "V", "0.3 0.3", "B.Cu"),
        "B.Cu");
    const std::array corners{"1 -10", "10 -10", "10 10", "-10 10", "-10 -10", "-1 -10"};
    for (size_t k = 1; k < corners.size(); ++k)
      items += fmt::format("(segment (start {}) (end {}) (width 0.3) (layer B.Cu) (net V))\n",
                           corners[k - 1], corners[k]);
    desk.write("b.kicad_pcb", board(items));
    check_square_loop(
        run_study(
            desk,
            "units: mm\nboard: b.kicad_pcb\nterminals: {a: {pad: J1.1}, b: {pad: J1.2}}\n" + probe)
            .study,
        17.5e-6);
  }
}

TEST_CASE("a rail's peak is that of its two capacitors, and each one's effect is the other alone") {
  const StudyOutcome run = run_study(
      Desk(),
      two_wires(two_capacitors, "{kind: impedance, port: in, target: 0.3 Ohm, from: 100 kHz}"));
  const auto bulk = [](double f) { return series(5e-3, 2e-9, 10e-6, f); };
  const auto small = [](double f) { return series(20e-3, 0.5e-9, 100e-9, f); };
  double highest = 0, at = 0;
  for (int k = 0; k < 20'000; ++k) {
    const double f = 1e6 + 1e3 * k, ohms = std::abs(1.0 / (1.0 / bulk(f) + 1.0 / small(f)));
    if (ohms > highest) highest = ohms, at = f;
  }
  REQUIRE(run.study["peaks"].size() == 1);
  CHECK(run.study["peaks"][0]["ohms"].get<double>() == near(highest, 1e-3));
  CHECK(run.study["peaks"][0]["frequency"].get<double>() == near(at, 1e-3));
  CHECK(run.study["capacitors"]["C1"]["worst_without"].get<double>() ==
        near(std::abs(small(1e5)), 1e-6));
  CHECK(run.study["capacitors"]["C2"]["worst_without"].get<double>() ==
        near(std::abs(bulk(1e8)), 1e-6));
  CHECK(run.study["passes"] == false);
  CHECK(run.status == 3);

  // The capacitor that the action asks for meets the target.
  CHECK(contains(run.study["actions"][0],
                 "160 nF or more in all, whose ESR in parallel is about 210 mΩ"));
  CHECK(
      run_study(
          Desk(),
          two_wires(two_capacitors +
                        "  C3: {between: [a, b], capacitance: 160 nF, esr: 210 mOhm, esl: 3 nH}\n",
                    "{kind: impedance, port: in, target: 0.3 Ohm, from: 100 kHz}"))
          .status == 0);
}

TEST_CASE(
    "insertion loss is that of a pi filter whose inductor is a pair of wires, either way round") {
  const std::string parts =
      "  C1: {between: [a, b], capacitance: 1 uF, esr: 0.2, esl: 1 nH}\n"
      "  C2: {between: [c, d], capacitance: 100 nF, esr: 0.2, esl: 1 nH}\n";
  const json
      study =
          run_study(Desk(), two_wires(parts, "{kind: insertion_loss, from: in, to: out}")).study,
      reversed =
          run_study(Desk(), two_wires(parts, "{kind: insertion_loss, from: out, to: in}")).study;
  // Neumann's integral for two parallel filaments. A wire's own is that at its radius.
  const auto mutual = [](double distance) {
    return 2e-7 * (0.04 * std::asinh(0.04 / distance) - std::hypot(0.04, distance) + distance);
  };
  for (size_t k = 0; const double f : study["frequencies"]) {
    CAPTURE(f);
    const Complex first = 1.0 / series(0.2, 1e-9, 1e-6, f),
                  second = 1.0 / series(0.2, 1e-9, 100e-9, f);
    const auto loss = [&](Complex z) {
      return 20 * std::log10(std::abs(2.0 + z * (first + second) + z / 50.0 +
                                      50.0 * (first + second + z * first * second)) /
                             2);
    };
    // The first two terms of a round wire's internal impedance under a thin skin.
    const double dc = 0.08 / (copper * pi * 0.25e-3 * 0.25e-3),
                 depths = 0.25e-3 * std::sqrt(pi * f * 4e-7 * pi * copper);
    const Complex wires = Complex(0, 4 * pi * f) * (mutual(0.25e-3) - mutual(5e-3)) +
                          dc * (Complex(1, 1) * depths / 2.0 + 0.25);
    CHECK(std::abs(study["db"][k].get<double>() - loss(wires)) < 0.1);
    CHECK(std::abs(study["db_without_layout"][k].get<double>() - loss(0)) < 1e-6);
    CHECK(std::abs(study["db"][k].get<double>() - reversed["db"][k].get<double>()) < 1e-6);
    ++k;
  }
}

TEST_CASE("a sphere's coupling to a far one and to ref is Maxwell's, the largest first") {
  const json study = run_study(Desk(), R"(units: mm
frequencies: [1 MHz]
bodies:
  node: {material: copper, sphere: {center: [0, 0, 0], radius: 1}}
  other: {material: copper, sphere: {center: [10, 0, 0], radius: 1}}
terminals: {a: {body: node}, b: {body: other}}
studies: {s: {kind: coupling, from: a, slew: 50 kV/us}}
)")
                         .study;
  const double alone = 4 * pi * 8.854e-12 * 1e-3;
  REQUIRE(study["victims"].size() == 2);
  CHECK(study["victims"][0]["net"] == "ref");
  CHECK(study["victims"][0]["farads"].get<double>() == near(alone / 1.1, 0.02));
  CHECK(study["victims"][1]["net"] == "other");
  CHECK(study["victims"][1]["amperes"].get<double>() == near(5e10 * alone * 0.1 / 0.99, 0.03));
}

TEST_CASE(
    "a study that cannot run has an error and no verdict, and the other results are written") {
  for (const auto& [study, message] : std::map<std::string, std::string>{
           {"{kind: impedance, port: inn, target: 1}",
            "m.yaml:13: studies.s: there is no port \"inn\". Did you mean \"in\"?"},
           {"{kind: impedance, port: in, target: 1 kOhm, to: 1 GHz}", "band ends at 100 MHz"},
           {"{kind: dc, currents: {in: 1 A}, max_drop: 1}", "no direct current can pass"},
           {"{kind: insertion_loss, from: in, to: in}", "the same port"},
           {"{kind: coupling, from: line, slew: 1 V/ns}", "has no capacitance"},
           {"{kind: coupling, current_slew: 1 A/ns}", "no loop"},
           {"{kind: near_field, loop: x, height: 3}", "no loop or port"}}) {
    const StudyOutcome run = run_study(
        Desk(), two_wires(two_capacitors, study + "\n  other: {kind: impedance, port: out}"));
    CAPTURE(run.err);
    CHECK(run.status == 2);
    CHECK(contains(run.err, message));
    CHECK(run.study.contains("error"));
    CHECK_FALSE(run.study.contains("passes"));
    CHECK(run.result["studies"]["other"].contains("peaks"));
  }
}

TEST_CASE("a study's wrong keys are refused before anything is solved") {
  for (const auto& [study, message] : std::map<std::string, std::string>{
           {"{kind: emision}", "Did you mean \"emission\"?"},
           {"{kind: dc, currents: {in: 1 V}}", "is not in A"},
           {"{kind: dc, port: in}", "currents"},
           {"{kind: coupling, from: line, slew: 10}", "10 V/ns"},
           {"{kind: coupling, from: line, slew: 10 A/ns}", "10 V/ns"},
           {"{kind: switching, voltage: 10, current: 1, fall_time: 10}", "as in 10 ns"},
           {"{kind: emission, supply: in, voltage: 1, current: 1, frequency: 1 MHz, duty: 40, "
            "rise_time: 1 ns, limits: cispr25-5}",
            "40%"},
           {"{kind: emission, supply: in, voltage: 1, current: 1, frequency: 1 MHz, duty: 0.4, "
            "rise_time: 1 us, limits: cispr25-5}",
            "longer than the pulse"}}) {
    const Desk desk;
    desk.write("m.yaml", two_wires(two_capacitors, study));
    const Outcome outcome = desk.shell("stray extract m.yaml -o out");
    CAPTURE(outcome.err);
    CHECK(outcome.status == 2);
    CHECK((contains(outcome.err, "m.yaml:13: studies.s") && contains(outcome.err, message)));
    CHECK_FALSE(std::filesystem::exists(desk / "out"));
  }
}

TEST_CASE("a report opens with its verdicts, and its board zooms, pans and finds a part" *
          needs_browser()) {
  const Desk desk;
  desk.write("b.kicad_pcb", strips);
  run_study(desk, drop + "  \"<img src=x>\": {kind: impedance, port: feed, target: 1}\n");
  Browser browser;
  browser.open(desk / "out/m.html");
  CHECK(browser.evaluate("document.querySelector('h2').textContent") == "Verdicts and actions");
  CHECK(browser.evaluate("[...document.querySelector('table').querySelectorAll('.fail, "
                         ".pass')].map(cell => cell.textContent).join()") == "FAIL,pass");
  CHECK(contains(browser.evaluate("document.querySelector('.actions').textContent"), "Widen"));
  CHECK_FALSE(contains(browser.evaluate("document.body.innerText"), "`"));

  browser.evaluate(
      "var svg = document.querySelector('.plan > svg'), box = svg.viewBox.baseVal, whole = "
      "box.width");
  browser.evaluate(
      "svg.scrollIntoView(); var at = svg.getBoundingClientRect(), x = at.x + at.width / 2, y = "
      "at.y + at.height / 2");
  browser.evaluate(
      "svg.dispatchEvent(new WheelEvent('wheel', {deltaY: -100, clientX: x, clientY: y}))");
  CHECK(std::stod(browser.evaluate("whole / box.width")) == near(1.25, 1e-4));
  browser.evaluate(
      "var before = box.x; svg.dispatchEvent(new PointerEvent('pointerdown', {clientX: x, clientY: "
      "y, buttons: 1}))");
  browser.evaluate(
      "svg.dispatchEvent(new PointerEvent('pointermove', {clientX: x - 10, clientY: y, buttons: "
      "1}))");
  CHECK(
      browser.evaluate(
          "box.x > before && "
          "svg.parentElement.nextElementSibling.querySelector('svg').viewBox.baseVal.x == box.x") ==
      "true");
  browser.evaluate("search.value = 'tp1'; search.dispatchEvent(new Event('input'))");
  CHECK(browser.evaluate("document.querySelector('.lit').textContent") == "TP1");
  CHECK(browser.evaluate("document.querySelectorAll('img').length") == "0");
  CHECK(json(browser.problems()) == json::array());

  succeed(desk, "stray inspect b.kicad_pcb -o seen");
  browser.open(desk / "seen/b_inspect.html");
  browser.evaluate("search.value = 'V'; search.dispatchEvent(new Event('input'))");
  CHECK(browser.evaluate("document.querySelectorAll('.net.lit').length > 1") == "true");
  CHECK(browser.evaluate("document.querySelector('.part').textContent") == "J1");
  CHECK(json(browser.problems()) == json::array());
}
