// The double-pulse study, against closed forms and against its own deck in ngspice.
#include <numbers>
#include <regex>

#include "helpers/lumped_bridge.h"
#include "helpers/near.h"

using namespace stray::testing;
using nlohmann::json;

namespace {

constexpr double pi = std::numbers::pi;

const std::string plain_switches = switches_with("coss: 1 nF, resistance: 5 mOhm");

/// A square-law transistor with fixed capacitances, with its pins in an unusual order.
const std::string maker = R"(* A made-up transistor
.PARAM gain=20
.SUBCKT Other 1 2
A1 1 2 never_used
.ENDS
.SUBCKT Fet gatein drainin sourcein PARAMS: cds=1n ; the pins
M1 drainin gatein sourcein sourcein channel
+ L=1u W=1u
Cds drainin sourcein {cds}
Cgd drainin gatein 50p
Cgs gatein sourcein 2n
D1 sourcein drainin body
.MODEL channel NMOS(LEVEL=1 VTO=3 KP={gain} IS=0)
.ENDS
.MODEL body D(IS=1n RS=5m)
)";

std::string with_maker(const std::string& keys = "") {
  return lumped_bridge(switches_with("spice: maker.lib, subckt: FET" + keys),
                       "  s: {kind: switching, voltage: 100 V, current: 10 A, gate: {on_voltage: "
                       "12 V, off_voltage: -2 V, resistance: 10}}\n");
}

double highest_measured(const Desk& desk, const std::string& deck) {
  const std::string log = succeed(desk, "ngspice -b " + deck).out;
  double highest = 0;
  const std::regex measurement(R"(_at_turn_o\w+ *= *(\S+))");
  for (std::sregex_iterator match(log.begin(), log.end(), measurement), end; match != end; ++match)
    highest = std::max(highest, std::stod(match->str(1)));
  return highest;
}

}  // namespace

TEST_CASE("the loop rings with its L and coss, and overshoots as an LC circuit does after a ramp") {
  const Desk desk;
  const StudyOutcome run = run_study(
      desk, lumped_bridge(plain_switches,
                          "  s: {kind: switching, voltage: 400 V, current: 2 A, fall_time: 10 ns, "
                          "rise_time: 12 ns, frequency: 100 kHz, max_voltage: 650 V}\n"));
  const json& study = run.study;
  const double omega = 1 / std::sqrt(run.result["loops"]["power"]["l"].get<double>() * 1e-9),
               x = omega * 12e-9 / 2;
  CHECK(study["ring_frequency"].get<double>() == near(omega / (2 * pi), 0.01));
  CHECK(study["high"]["ring_frequency"].get<double>() == near(omega / (2 * pi), 0.01));
  CHECK(study["low"]["turn_on"].get<double>() == near(400 * (1 + std::sin(x) / x), 0.02));
  CHECK(study["peak_voltage"] == study["low"]["turn_on"]);
  CHECK(study["passes"] == false);
  CHECK(run.status == 3);

  const json& snubber = study["snubber"];
  CHECK(snubber["across"] == json{"Q2"});
  CHECK(snubber["watts"].get<double>() ==
        near(snubber["capacitance"].get<double>() * 400 * 400 * 1e5, 1e-9));
  CHECK(snubber["peak_voltage"].get<double>() < study["peak_voltage"].get<double>() - 50);
  CHECK(highest_measured(desk, "out/m_s.cir") == near(study["peak_voltage"].get<double>(), 1e-3));
  desk.write("snubbed.cir",
             std::regex_replace(desk.read("out/m_s.cir"), std::regex(R"(\* ([RC]snubber))"), "$1"));
  CHECK(highest_measured(desk, "snubbed.cir") == near(snubber["peak_voltage"].get<double>(), 1e-3));
}

TEST_CASE(
    "a slow turn-off overshoots by L di/dt, whichever switch is pulsed and however the loop is "
    "listed") {
  // The current falls over many periods, and the damping takes the ringing away.
  const std::string model = lumped_bridge(switches_with("coss: 20 pF, resistance: 5 mOhm"),
                                          "  s: {kind: switching, voltage: 50 V, current: 100 A, "
                                          "fall_time: 100 ns, damping: 1 kOhm}\n");
  for (const auto& [settings, pulsed] : std::map<std::string, std::string>{
           {"", "high"},
           {"--set studies.s.current=-100", "low"},
           {"--set 'loops.power=[Q2, Q1, C]' --set studies.s.high=Q1", "high"}}) {
    const StudyOutcome run = run_study(Desk(), model, "stray extract m.yaml -o out -q " + settings);
    CAPTURE(run.err);
    CHECK(run.status == 0);
    CHECK(run.study["high"]["name"] == "Q1");
    // The freewheeling diode adds about 1 V.
    CHECK(run.study[pulsed]["turn_off"].get<double>() ==
          near(51 + 1e9 * run.result["loops"]["power"]["l"].get<double>(), 0.05));
  }
}

TEST_CASE("a maker's model gives the gate's bounce and the switching energy") {
  const Desk desk;
  desk.write("maker.lib", maker);
  const StudyOutcome run = run_study(
      desk, with_maker(),
      "stray extract m.yaml -o out -q --set parts.C.esl=1nH --set studies.s.gate.resistance=100");
  const json& study = run.study;
  CAPTURE(run.err);
  REQUIRE(run.status == 0);
  // On the Miller plateau of about 4 V, the gate's current swings Cgd through the supply.
  const double fall = 50e-12 * 100 / (8.0 / 100), rise = 50e-12 * 100 / (6.0 / 100);
  CHECK(study["energy"].get<double>() == near(100 * 10 / 2.0 * (fall + rise), 0.4));
  CHECK(study["energy_on"].get<double>() + study["energy_off"].get<double>() ==
        near(study["energy"].get<double>(), 1e-12));
  // The other gate is a capacitive divider, which its resistor discharges meanwhile.
  const double decay = fall / (100 * 2.05e-9);
  CHECK(study["gate_bounce"].get<double>() ==
        near(100 * 50e-12 / 2.05e-9 * (1 - std::exp(-decay)) / decay, 0.1));
  CHECK(highest_measured(desk, "out/m_s.cir") == near(study["peak_voltage"].get<double>(), 1e-3));
  CHECK_FALSE(contains(desk.read("out/m_s.cir"), "never_used"));
}

TEST_CASE("a model in PSpice's dialect runs too") {
  const Desk desk;
  desk.write(
      "maker.lib",
      ".SUBCKT fet 1 2 3\nG1 1 3 VALUE={LIMIT(V(1,3)*100, 0, IF(V(2,3)>3, 10*(V(2,3)-3)**2, 0))}\n"
      "C1 1 3 1n\nC2 2 3 2n\nC3 1 2 50p\nD1 3 1 body\n.MODEL body D(IS=1n RS=5m)\n.ENDS\n");
  const StudyOutcome run = run_study(desk, with_maker());
  CAPTURE(run.err);
  CHECK(run.study["ring_frequency"].get<double>() ==
        near(1 / (2 * pi * std::sqrt(20.3e-9 * 1.05e-9)), 0.03));
  CHECK(highest_measured(desk, "out/m_s.cir") ==
        near(run.study["peak_voltage"].get<double>(), 1e-3));
  CHECK(contains(run.result["assumptions"].dump(), "taken as drain, gate and source"));
}

TEST_CASE("LTspice's Rser and Rpar act as resistors of their own") {
  const auto peak = [](const std::string& capacitor) {
    const Desk desk;
    desk.write("maker.lib",
               std::regex_replace(maker, std::regex(R"(Cds drainin sourcein \{cds\})"), capacitor));
    return run_study(desk, with_maker()).study["low"]["turn_on"].get<double>();
  };
  const double spelt_out =
      peak("Cds inner sourcein 1n\nR1 drainin inner 2\nR2 drainin sourcein 5k");
  CHECK(peak("Cds drainin sourcein 1n Rser={1+1} Rpar=5k") == near(spelt_out, 1e-3));
  CHECK(peak("Cds drainin sourcein 1n") > 1.02 * spelt_out);
}

TEST_CASE("no model file makes ngspice run a command") {
  const Desk desk;
  const std::string command = "touch " + (desk / "ran").string();
  const auto inside = [](const std::string& lines) {
    return std::regex_replace(maker, std::regex("Cgs .*"), "$&\n" + lines);
  };
  desk.write("evil.lib", ".control\nshell " + command + "\n.endc\n");
  desk.write(".spiceinit", "shell " + command + "\n");
  desk.write("m.yaml", with_maker());
  for (const std::string& library :
       {maker + ".control\nshell " + command + "\n.endc\n",
        inside(" .CONTROL\npre_shell " + command + "\n.endc"), inside(".include evil.lib"),
        inside(".lib evil.lib a"), inside(".save `" + command + "`"),
        inside("R9 gatein sourcein `" + command + "`"), inside("A1 [gatein] [drainin] program"),
        inside(".model program d_process(process_file=x)")}) {
    desk.write("maker.lib", library);
    const Outcome outcome = desk.shell("stray extract m.yaml -o out");
    CAPTURE(library);
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.err, "maker.lib:"));
  }
  // These are left out of the deck, and so is a command in a name.
  desk.write("maker.lib", "*ng_script\n.include evil.lib\n" + inside("*# shell " + command));
  const std::string name =
      "\"C\\n.control\\nshell " + command + "\\n.endc\\n*#shell " + command + "\"";
  const std::string model =
      std::regex_replace(with_maker(), std::regex(R"(([\[ ])C([,:]))"), "$1" + name + "$2");
  CHECK(run_study(desk, model, "HOME=. stray extract m.yaml -o out").status == 0);
  succeed(desk, "ngspice -b -n out/m_s.cir");
  CHECK_FALSE(std::filesystem::exists(desk / "ran"));
}

TEST_CASE("without ngspice, or with a deck that fails, there is an error and no verdict") {
  const Desk desk;
  const std::string model = lumped_bridge(plain_switches,
                                          "  s: {kind: switching, voltage: 48 V, current: 10 A, "
                                          "fall_time: 10 ns, max_voltage: 1 kV}\n");
  const StudyOutcome missing = run_study(
      desk, model, "program=$(command -v stray); PATH=/nowhere $program extract m.yaml -o out");
  CHECK(missing.status == 1);
  CHECK(contains(missing.err, "sudo apt install ngspice"));
  CHECK_FALSE(missing.study.contains("passes"));
  CHECK(std::filesystem::exists(desk / "out/m_s.cir"));

  // This element has no solution once the gate is driven.
  desk.write("maker.lib",
             std::regex_replace(maker, std::regex("Cgs .*"),
                                "$&\nB1 x 0 V=time>20n ? (V(x)>0.5 ? 0 : 1) : 0\nR1 x 0 1"));
  const StudyOutcome stuck = run_study(desk, with_maker());
  CHECK(stuck.status == 1);
  CHECK(contains(stuck.err, "did not converge"));
  CHECK_FALSE(stuck.study.contains("peak_voltage"));

  desk.write("maker.lib", maker);
  const StudyOutcome weak = run_study(
      desk, with_maker(), "stray extract m.yaml -o out --set studies.s.gate.on_voltage=3.2");
  CHECK(weak.status == 2);
  CHECK(contains(weak.err, "Q1 does not turn on"));
}
