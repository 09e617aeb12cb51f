// Conducted emission, against the harmonics of a trapezoid in a circuit that is solved by hand.
#include <complex>
#include <numbers>

#include "helpers/lumped_bridge.h"
#include "helpers/near.h"

using namespace stray::testing;
using nlohmann::json;
using Complex = std::complex<double>;

namespace {

constexpr double pi = std::numbers::pi, duty = 0.37, edge = 5e-9;

std::string converter(
    const std::string& keys,
    const std::string& heat_sink = "  sink: {between: [m1, ref], capacitance: 20 pF}\n") {
  return lumped_bridge(switches_with("coss: 1 pF") + heat_sink,
                       "  s: {kind: emission, supply: input, voltage: 12 V, current: 3 A, duty: "
                       "37%, rise_time: 5 ns, " +
                           keys + "}\n");
}

/// The peak amplitude for a height of 1, about the middle of the pulse.
double harmonic(int number, double frequency) {
  const double x = pi * number * frequency * edge;
  return 2 / (pi * number) * std::sin(pi * number * duty) * std::sin(x) / x;
}

double dbuv(Complex amplitude) {
  return 20 * std::log10(1e6 * std::abs(amplitude) / std::numbers::sqrt2);
}

struct Modes {
  Complex dm, cm;
};

/// The high switch draws its current from the rails, and the switch node drives the heat sink's
/// capacitance.
Modes modes_of(int number, double frequency, bool is_automotive) {
  const Complex s(0, 2 * pi * number * frequency),
      capacitor = 10e-3 + s * 20e-9 + 1.0 / (s * 10e-6);
  const double receiver = is_automotive ? 50 / 1.05 : 50;
  const Complex arm = receiver + (is_automotive ? 1.0 / (s * 0.1e-6) : 0),
                lisn = 1.0 / arm + 1.0 / (s * (is_automotive ? 5e-6 : 50e-6)),
                across = 1.0 / capacitor + s * 1e-12, sink = s * 20e-12;
  // Kirchhoff's current law at the positive rail and at ref, by Cramer's rule.
  const Complex drawn = -3.0 + s * 1e-12 * 12.0, lost = -sink * 12.0,
                determinant = (lisn + across) * (lisn + sink) + across * lisn,
                plus = (drawn * (lisn + sink) + across * lost) / determinant,
                minus = ((lisn + across) * lost - lisn * drawn) / determinant,
                scale = harmonic(number, frequency) * receiver / arm / 2.0;
  return {scale * (plus - minus), scale * (plus + minus)};
}

}  // namespace

TEST_CASE("a trapezoid's harmonics reach both kinds of LISN in each mode") {
  for (const bool is_automotive : {true, false}) {
    const StudyOutcome run =
        run_study(Desk(), converter(std::string("frequency: 400 kHz, limits: ") +
                                    (is_automotive ? "cispr25-5" : "CISPR32-B")));
    const json& levels = run.study["dbuv"];
    REQUIRE(run.study["frequencies"].size() == (is_automotive ? 270 : 75));
    for (int k = 0; k < levels["dm"].size(); ++k) {
      if (k % 100 == 99) continue;  // These harmonics vanish.
      CAPTURE(k);
      const auto [dm, cm] = modes_of(k + 1, 400e3, is_automotive);
      CHECK(std::abs(levels["dm"][k].get<double>() - dbuv(dm)) < 0.2);
      CHECK(std::abs(levels["cm"][k].get<double>() - dbuv(cm)) < 0.2);
      CHECK(std::abs(levels["plus"][k].get<double>() - dbuv(cm + dm)) < 0.2);
      CHECK(std::abs(levels["minus"][k].get<double>() - dbuv(cm - dm)) < 0.2);
    }
    CHECK(run.status == 3);
    CHECK(run.study["passes"] == false);
    const json& worst = run.study["worst"];
    CHECK(worst["detector"] == "average");
    CHECK(worst["path"] == "parts");
    CHECK(run.study["margin_db"].get<double>() ==
          near(worst["limit"].get<double>() - worst["dbuv"].get<double>(), 1e-12));
  }
}

TEST_CASE("each class of CISPR 25 adds its step, and a heat sink alone is named as the path") {
  const auto worst_of = [](const std::string& limits) {
    return run_study(
               Desk(), converter("frequency: 400 kHz, limits: " + limits),
               "stray extract m.yaml -o out -q --set studies.s.current=0 --set parts.C.esl=0.1nH")
        .study;
  };
  const json strict = worst_of("cispr25-5"), loose = worst_of("cispr25-2");
  CHECK(strict["worst"]["path"] == "switch_node");
  CHECK(strict["worst"]["limit"] == 18);
  CHECK(loose["worst"]["limit"] == 36);
  CHECK(strict["missing_db"]["cm"].get<double>() == near(-strict["margin_db"].get<double>(), 0.01));
}

TEST_CASE("harmonics that share the receiver's bandwidth add up in its peak detector") {
  const json study = run_study(Desk(), converter("frequency: 20 kHz, limits: cispr25-1")).study;
  // Each edge is an impulse of 2 A T sinc / (2π f) in the spectral density. The envelope of a
  // Gaussian filter peaks at that times 1.064 of its bandwidth, if the edges are well apart.
  const int number = 2001;
  const double one_edge =
      std::abs(modes_of(number, 20e3, true).dm / std::sin(pi * number * duty)) / 2;
  CHECK(std::abs(study["dbuv"]["dm"][number - 1].get<double>() -
                 dbuv(one_edge * 1.064 * 120 / 20)) < 0.2);
  CHECK(study["average_dbuv"][number - 1].get<double>() <
        study["dbuv"]["plus"][number - 1].get<double>() - 6);
  // Below 30 MHz each harmonic is alone, and is interpolated.
  CHECK(std::abs(study["dbuv"]["dm"][1233].get<double>() - dbuv(modes_of(1234, 20e3, true).dm)) <
        0.2);
}

TEST_CASE("the user's limits are read in several forms, and decide the verdict") {
  const Desk desk;
  const auto margin = [&](const std::string& table) {
    desk.write("limits.csv", table);
    const StudyOutcome run =
        run_study(desk, converter("frequency: 400 kHz, limits: limits.csv, lisn: cispr16"));
    CAPTURE(table);
    CHECK(run.status == (run.study["margin_db"] >= 0 ? 0 : 3));
    return run.study["margin_db"].get<double>();
  };
  const double standard =
      run_study(desk, converter("frequency: 400 kHz, limits: cispr32-b")).study["margin_db"];
  for (const char* table :
       {"Frequency (Hz),QP (dBµV),AV "
        "(dBµV)\n150000,66,56\n500000,56,46\n5e6,56,46\n5e6,60,50\n30e6,60,50\n",
        "Our limits\r\n\r\nf [MHz];Average\r\n0,15;56\r\n0,5;46\r\n5;46\r\n5;50\r\n30;50\r\n",
        "150000,56\n500000,46\n5000000,46\n5000000,50\n30000000,50\n"})
    CHECK(margin(table) == near(standard, 1e-9));
  CHECK(margin("from (MHz),to (MHz),peak,average\n0.3,0.5,120,\n0.7,0.9,,130\n") ==
        near(120 - std::max(dbuv(modes_of(1, 400e3, false).cm + modes_of(1, 400e3, false).dm),
                            dbuv(modes_of(1, 400e3, false).cm - modes_of(1, 400e3, false).dm)),
             0.01));

  for (const auto& [table, message] : std::map<std::string, std::string>{
           {"frequency (MHz),limit\n5,40\n1,40\n", "limits.csv:3: the frequency falls"},
           {"frequency (MHz),limit (dBm)\n1,-40\n5,-40\n", "not in dBµV"},
           {"frequency (MHz),limit\n1,40\n2,4O\n5,40\n", "limits.csv:3"},
           {"frequency,limit\n0.15,40\n30,40\n", "small for hertz"},
           {"frequency (MHz),a,b\n1,40,30\n5,40,30\n", "may both be the peak limit"}}) {
    desk.write("limits.csv", table);
    const Outcome outcome =
        desk.shell("stray extract m.yaml -o refused --set studies.s.limits=limits.csv");
    CAPTURE(outcome.err);
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.err, message));
  }
}

TEST_CASE("emission gets no verdict where the model cannot support one") {
  const std::string usual = converter("frequency: 400 kHz, limits: cispr25-5");
  for (const auto& [model, setting, message] : std::vector<std::array<std::string, 3>>{
           {usual, "frequencies.to=30MHz", "band ends at 30 MHz, below the 108 MHz of the limits"},
           {usual, "studies.s.supply=inlet", "there is no port"},
           {usual, "studies.s.high=Q7", "has no switch \"Q7\""},
           {converter("frequency: 400 kHz, limits: cispr25-1", ""), "studies.s.current=1uA",
            "the common mode is not known"}}) {
    const StudyOutcome run =
        run_study(Desk(), model, "stray extract m.yaml -o out -q --set " + setting);
    CAPTURE(run.err);
    CHECK(run.status == 2);
    CHECK(contains(run.err, message));
    CHECK_FALSE(run.study.contains("passes"));
  }
}
