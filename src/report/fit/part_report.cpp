#include "report/fit/sections.h"

#include <fmt/core.h>

#include <cmath>

namespace stray::report {
namespace {

bool is_series(const fitting::Part& part) {
  return part.mounting == fitting::Mounting::series;
}

}  // namespace

Table part_table(const fitting::ScatteringFit& fit) {
  const fitting::Part& part = *fit.part;
  Table table{is_series(part)          ? "Part in series, from p1 to p2"
              : fit.model.ports() == 1 ? "Part from p1 to ref"
                                       : "Part in shunt, from p1 and p2 to ref",
              {"Quantity", "Value", "Note"}};
  const auto add = [&](const char* name, const std::string& value, const std::string& note) {
    table.rows.push_back({name, value, words(note)});
  };
  const auto at = [](double frequency) { return "at " + quantity(frequency, "Hz"); };
  add("R at DC", std::isinf(part.r_dc) ? "open" : quantity(part.r_dc, "Ω"),
      fit.data.frequencies[0] == 0
          ? ""
          : fmt::format("extrapolated, since the data start {}; set it with --dc",
                        at(part.frequencies[0])));
  if (part.least_leakage)
    add("leakage", std::isinf(part.r_dc) ? "none" : quantity(1 / part.r_dc, "A") + "/V",
        "the data show only that the insulation resistance is above " +
            quantity(*part.least_leakage, "Ω"));
  const bool is_coil = part.model[0].imag() > 0;
  const std::string low = at(part.frequencies[0]), high = "from the resonance";
  if (part.capacitance) add("C", quantity(*part.capacitance, "F"), is_coil ? high : low);
  if (part.inductance) add("L", quantity(*part.inductance, "H"), is_coil ? low : high);
  add("ESR", quantity(part.esr, "Ω"), at(part.esr_frequency));
  add("self-resonance", part.self_resonance ? quantity(*part.self_resonance, "Hz") : "–",
      part.self_resonance ? "" : "none in the band");
  add("Q", fmt::format("{:.4g}", part.quality), "maximum, " + at(part.quality_frequency));
  add("error in Z", percent(part.max_error), "maximum, beyond the noise of the data");
  return table;
}

Json part_json(const fitting::Part& part) {
  return {{"mounting", is_series(part) ? "series" : "shunt"},
          {"alone", part.impedance.has_value()},
          {"r_dc", part.r_dc},
          {"least_leakage", part.least_leakage.value_or(NAN)},
          {"c", part.capacitance.value_or(NAN)},
          {"l", part.inductance.value_or(NAN)},
          {"esr", part.esr},
          {"esr_frequency", part.esr_frequency},
          {"self_resonance", part.self_resonance.value_or(NAN)},
          {"q", part.quality},
          {"q_frequency", part.quality_frequency},
          {"max_relative_error", part.max_error}};
}

Plot part_plot(const fitting::Part& part) {
  constexpr int most_dots = 100, most_points = 1000;
  Curve magnitude{"|Z|", {}, {}, 0}, resistance{"R", {}, {}, 1};
  Curve magnitude_data{"", {}, {}, 0, Stroke::dots}, resistance_data{"", {}, {}, 1, Stroke::dots};
  for (size_t k = 0; k < part.frequencies.size(); ++k) {
    magnitude.add(part.frequencies[k], std::abs(part.model[k]));
    resistance.add(part.frequencies[k], part.model[k].real());
    magnitude_data.add(part.frequencies[k], std::abs(part.data[k]));
    resistance_data.add(part.frequencies[k], part.data[k].real());
  }
  return {"Impedance of the part: data (dots) and model (lines)",
          {"Frequency", "Hz", Scale::logarithmic},
          {"Impedance", "Ω", Scale::logarithmic},
          {magnitude_data.thinned(most_dots), magnitude.thinned(most_points),
           resistance_data.thinned(most_dots), resistance.thinned(most_points)}};
}

}  // namespace stray::report
