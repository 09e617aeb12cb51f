#include <fmt/format.h>

#include "report/extraction/loop_tables.h"
#include "report/plot.h"
#include "report/studies/study_view.h"

namespace stray::report {
namespace {

/// That of the low switch is what a probe finds on the switch node.
double ringing_of(const SwitchingResult& pulse) {
  return pulse.switches[1].ring_frequency.value_or(pulse.switches[0].ring_frequency.value_or(NAN));
}

std::string snubber_action(const SwitchingResult& pulse, const SwitchingStudy& study) {
  const SwitchingResult::Snubber& snubber = *pulse.snubber;
  const bool is_pair = snubber.across.size() > 1;
  std::string text = fmt::format(
      "Fit a snubber of {} in series with {} across {}{}. That lowers the peak from {} to {}, and "
      "{} dissipates "
      "{}.",
      rounded(snubber.resistance, "Ω"), rounded(snubber.capacitance, "F"),
      is_pair ? "each of " : "", fmt::join(snubber.across, " and "),
      rounded(pulse.peak_voltage, "V"), rounded(snubber.peak_voltage, "V"),
      is_pair ? "each resistor" : "the resistor",
      study.frequency ? rounded(snubber.energy * *study.frequency, "W", 2)
                      : rounded(snubber.energy * 1e5, "W", 2) + " for each 100 kHz");
  if (study.max_voltage && snubber.peak_voltage > *study.max_voltage)
    text += " It is not enough: also lower the loop's inductance, or slow the edges.";
  return text;
}

Json switching_json(const SwitchingResult& pulse, const SwitchingStudy& study) {
  Json json{{"peak_voltage", pulse.peak_voltage},
            {"peak_voltage_at_highest_l", pulse.peak_with_highest_l.value_or(NAN)},
            {"ring_frequency", ringing_of(pulse)}};
  for (int side = 0; const auto& [name, peaks, ringing] : pulse.switches)
    json[side++ == 0 ? "high" : "low"] = {{"name", name},
                                          {"turn_off", peaks[0]},
                                          {"turn_on", peaks[1]},
                                          {"ring_frequency", ringing.value_or(NAN)}};
  json["snubber"] = nullptr;
  if (const auto& snubber = pulse.snubber)
    json["snubber"] = {{"resistance", snubber->resistance},
                       {"capacitance", snubber->capacitance},
                       {"across", snubber->across},
                       {"peak_voltage", snubber->peak_voltage},
                       {"energy", snubber->energy},
                       {"watts", snubber->energy * study.frequency.value_or(NAN)}};
  if (pulse.gate_bounce) json["gate_bounce"] = *pulse.gate_bounce;
  if (const auto& energies = pulse.energies)
    json.update({{"energy", (*energies)[0] + (*energies)[1]},
                 {"energy_off", (*energies)[0]},
                 {"energy_on", (*energies)[1]}});
  return json;
}

std::string switching_html(const SwitchingResult& pulse, const SwitchingStudy& study,
                           const std::string& deck) {
  const std::string& active = pulse.switches[pulse.active].name;
  Table peaks{"Peak voltages",
              {"Across", "When " + active + " turns off", "When it turns on", "Ringing"}};
  std::string plots;
  for (int side = 0; const auto& [name, volts, ringing] : pulse.switches) {
    const auto cell = [&](double peak) {
      return shaded(rounded(peak, "V"), peak == pulse.peak_voltage ? 3 : 0);
    };
    peaks.rows.push_back(
        {name, cell(volts[0]), cell(volts[1]), rounded(ringing.value_or(NAN), "Hz")});
    Plot plot{"Voltage across " + name,
              {"Time", "s"},
              {"Voltage", "V"},
              {{"as built", pulse.waveforms.time, pulse.waveforms.volts[side]}}};
    if (pulse.snubber)
      plot.curves.push_back({"with the snubber", pulse.snubber->waveforms.time,
                             pulse.snubber->waveforms.volts[side], 1});
    plots += figure(plot), ++side;
  }
  peaks.note =
      "The deck is " + deck +
      ". Between the two edges it damps the ringing, as the pause of a real test would. The "
      "snubber has no inductance of its own, so mount it directly at the switch's pads.";
  return as_html(peaks) +
         (pulse.snubber ? subheading("The snubber") + paragraph(snubber_action(pulse, study))
                        : "") +
         grid(plots);
}

}  // namespace

StudyView view_of(const Extraction& extraction, const Study& study, const SwitchingResult& pulse) {
  const auto& question = std::get<SwitchingStudy>(study.question);
  const SwitchingResult::Switch& worst = *std::ranges::max_element(
      pulse.switches, {},
      [](const SwitchingResult::Switch& own) { return std::ranges::max(own.peaks); });
  StudyView view{fmt::format(
      "{} sees {} on a supply of {}, when {} turns {}{}.", worst.name,
      rounded(pulse.peak_voltage, "V"), rounded(question.bridge.voltage, "V"),
      &worst == &pulse.switches[pulse.active] ? "it" : pulse.switches[pulse.active].name,
      worst.peaks[0] > worst.peaks[1] ? "off" : "on",
      question.max_voltage ? ", against " + rounded(*question.max_voltage, "V") + " allowed" : "")};
  if (pulse.peak_with_highest_l > pulse.peak_voltage)
    view.finding += fmt::format(" At the top of the loop's range of L, the peak is {}.",
                                rounded(*pulse.peak_with_highest_l, "V"));
  if (!std::isnan(ringing_of(pulse)))
    view.finding += fmt::format(" It rings at {}.", rounded(ringing_of(pulse), "Hz"));
  // Chosen. A step on a linear LC circuit can no more than double the supply's voltage.
  constexpr double beyond_ringing = 2.5;
  if (pulse.energies && worst.peaks[1] > beyond_ringing * question.bridge.voltage)
    view.finding +=
        " A peak this high comes from the model's reverse recovery or its falling capacitance; a "
        "real transistor may break down first.";
  if (pulse.gate_bounce)
    view.finding +=
        fmt::format(" The gate of {} bounces by {}.", pulse.switches[1 - pulse.active].name,
                    rounded(*pulse.gate_bounce, "V"));
  if (const auto& energies = pulse.energies)
    view.finding += fmt::format(" Turning off takes {}, and turning on {}.",
                                rounded((*energies)[0], "J"), rounded((*energies)[1], "J"));
  const bool is_safe =
      question.max_voltage &&
      std::max(pulse.peak_voltage, pulse.peak_with_highest_l.value_or(0)) <= *question.max_voltage;
  if (pulse.snubber && !is_safe) view.actions.push_back(snubber_action(pulse, question));
  if (!pulse.snubber && question.max_voltage && !is_safe)
    view.actions.emplace_back(
        "No RC snubber that was tried lowers the peak. Lower the loop's inductance, or slow the "
        "edges.");
  view.figures = switching_json(pulse, question);
  const std::string deck = deck_name(extraction.problem, study);
  view.figures["deck"] = deck;
  view.html = [&, deck] { return switching_html(pulse, question, deck); };
  return view;
}

}  // namespace stray::report
