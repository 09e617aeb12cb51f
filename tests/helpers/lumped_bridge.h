#pragma once

#include <fmt/core.h>

#include "helpers/workshop.h"

// A half bridge of lumped parts on three short wires, whose circuit has closed forms.
namespace stray::testing {

/// Its port `input` is across the capacitor C, which has 10 µF, 10 mΩ and 20 nH.
inline std::string lumped_bridge(const std::string& switches, const std::string& studies) {
  std::string bodies, terminals;
  for (int k = 0; const char* name : {"p", "m", "n"}) {
    bodies += fmt::format(
        "  {0}: {{material: copper, cylinder: {{from: [0, {1}, 0], to: [0.2, {1}, 0], radius: "
        "0.02}}}}\n",
        name, k);
    terminals +=
        fmt::format("  {0}1: {{at: [0, {1}, 0]}}\n  {0}2: {{at: [0.2, {1}, 0]}}\n", name, k++);
  }
  return "units: mm\nphysics: mqs\nmethod: integral\nfrequencies: {from: 1 kHz, to: 200 MHz, "
         "per_decade: 2}\nbodies:\n" +
         bodies + "terminals:\n" + terminals +
         "ports: {input: [p1, n1]}\nloops: {power: [C, Q1, Q2]}\nparts:\n"
         "  C: {between: [p1, n1], capacitance: 10 uF, esr: 10 mOhm, esl: 20 nH}\n" +
         switches + "studies:\n" + studies;
}

/// `keys` are those of both switches.
inline std::string switches_with(const std::string& keys) {
  return fmt::format("  Q1: {{between: [p2, m1], {0}}}\n  Q2: {{between: [m2, n2], {0}}}\n", keys);
}

struct StudyOutcome : Outcome {
  nlohmann::json result, study;  ///< the whole file, and its study `s`
};

inline StudyOutcome run_study(const Desk& desk, const std::string& model,
                              const std::string& line = "stray extract m.yaml -o out -q") {
  desk.write("m.yaml", model);
  const Outcome outcome = desk.shell(line);
  CAPTURE(outcome.err);
  REQUIRE(std::filesystem::exists(desk / "out/m.json"));
  nlohmann::json result = read_json(desk, "out/m.json");
  return {outcome, result, result["studies"]["s"]};
}

}  // namespace stray::testing
