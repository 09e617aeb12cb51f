// The views of `impedance` and `insertion_loss`.
#include <fmt/format.h>

#include "report/extraction/loop_tables.h"
#include "report/plot.h"
#include "report/studies/study_view.h"

namespace stray::report {
namespace {

/// The cure depends on where the impedance is highest.
std::string rail_action(const ImpedanceResult& rail, double target) {
  const auto [frequency, ohms] = rail.worst;
  const double omega = angular(frequency);
  if (frequency == rail.curve.back().frequency && rail.curve.size() > 1)
    return fmt::format(
        "Lower the inductance to the nearest capacitors from {} to {}, with more of them or closer "
        "ones. If the load's own capacitors take over before {}, set the study's `to`.",
        rounded(ohms / omega, "H"), rounded(target / omega, "H"), rounded(frequency, "Hz"));
  if (frequency == rail.curve.front().frequency)
    return fmt::format(
        "The target needs {} at {}. Add bulk capacitance, give the regulator as a part, or set the "
        "study's `from` to where its control ends.",
        rounded(1 / (omega * target), "F", 2), rounded(frequency, "Hz"));
  return fmt::format(
      "Damp the peak at {} with capacitors of {} or more in all, whose ESR in parallel is about {} "
      "and whose mounted inductance is below {}.",
      rounded(frequency, "Hz"), rounded(3 / (omega * target), "F", 2),
      rounded(0.7 * target, "Ω", 2), rounded(0.7 * target / omega, "H", 2));
}

std::string rail_html(const ImpedanceResult& rail, std::optional<double> target) {
  Plot plot{"Impedance of the rail",
            {"Frequency", "Hz", Scale::logarithmic},
            {"|Z|", "Ω", Scale::logarithmic},
            {{"|Z|"}}};
  for (const auto& [frequency, ohms] : rail.curve) plot.curves[0].add(frequency, ohms);
  if (target)
    plot.curves.push_back(
        {"target", plot.curves[0].x, std::vector(rail.curve.size(), *target), 1, Stroke::dashed});
  Table peaks{"Peaks", {"Frequency", "|Z|"}},
      parts{"What each capacitor does",
            {"Capacitor", "Highest |Z| without it", "It helps most at", "By a factor of"}};
  for (const auto& [frequency, ohms] : rail.peaks)
    peaks.rows.push_back(
        {rounded(frequency, "Hz"), {rounded(ohms, "Ω"), target && ohms > *target ? "fail" : ""}});
  for (const auto& [name, worst, rise, frequency] : rail.capacitors)
    parts.rows.push_back({name, rounded(worst, "Ω"), rounded(frequency, "Hz"), rounded(rise, "")});
  parts.note = fmt::format(
      "With all of them, the highest |Z| is {}. A capacitor whose factor is near 1 could be left "
      "out by itself.",
      rounded(rail.worst.ohms, "Ω"));
  return figure(plot) + as_html(peaks) + as_html(parts);
}

}  // namespace

StudyView view_of(const Extraction& /*extraction*/, const Study& study,
                  const ImpedanceResult& rail) {
  const std::optional<double> target = std::get<ImpedanceStudy>(study.question).target;
  StudyView view{fmt::format("From {} to {}, the impedance reaches {} at {}{}.",
                             rounded(rail.curve.front().frequency, "Hz"),
                             rounded(rail.curve.back().frequency, "Hz"),
                             rounded(rail.worst.ohms, "Ω"), rounded(rail.worst.frequency, "Hz"),
                             target ? ", against a target of " + rounded(*target, "Ω") : "")};
  if (target && rail.worst.ohms > *target) view.actions.push_back(rail_action(rail, *target));
  const auto point_json = [](const ImpedanceResult::Point& point) {
    return Json{{"frequency", point.frequency}, {"ohms", point.ohms}};
  };
  Json& json = view.figures = {
      {"worst", point_json(rail.worst)}, {"peaks", Json::array()}, {"capacitors", Json::object()}};
  for (const ImpedanceResult::Point& peak : rail.peaks) json["peaks"].push_back(point_json(peak));
  for (const auto& [name, worst, rise, frequency] : rail.capacitors)
    json["capacitors"][name] = {
        {"worst_without", worst}, {"factor", rise}, {"frequency", frequency}};
  for (const auto& [frequency, ohms] : rail.curve)
    json["frequencies"].push_back(frequency), json["ohms"].push_back(ohms);
  view.html = [&, target] { return rail_html(rail, target); };
  return view;
}

StudyView view_of(const Extraction& /*extraction*/, const Study& /*study*/,
                  const InsertionLossResult& filter) {
  // Chosen: a loss to the layout that is worth acting on.
  constexpr double notable_db = 6;
  size_t best = 0, most_lost = 0;
  const auto finite = [](double db) { return std::isfinite(db) ? db : -HUGE_VAL; };
  const auto lost = [&](size_t k) { return finite(filter.db_without_layout[k] - filter.db[k]); };
  for (size_t k = 0; k < filter.db.size(); ++k) {
    if (finite(filter.db[k]) > finite(filter.db[best])) best = k;
    if (lost(k) > lost(most_lost)) most_lost = k;
  }
  StudyView view{std::isfinite(filter.db[best])
                     ? fmt::format("The filter attenuates by up to {:.1f} dB, at {}.",
                                   filter.db[best], rounded(filter.frequencies[best], "Hz"))
                     : "Nothing passes from one port to the other."};
  if (lost(most_lost) > 0.05)
    view.finding += fmt::format(" Its layout costs up to {:.1f} dB, at {}.", lost(most_lost),
                                rounded(filter.frequencies[most_lost], "Hz"));
  if (lost(most_lost) > notable_db)
    view.actions.emplace_back(
        "The layout limits the filter. Shorten the capacitors' connections to the line and to its "
        "return, and keep the input's loop away from the output's.");
  view.figures = {{"frequencies", filter.frequencies},
                  {"db", filter.db},
                  {"db_without_layout", filter.db_without_layout}};
  view.html = [&] {
    return figure({"Insertion loss between 50 Ω",
                   {"Frequency", "Hz", Scale::logarithmic},
                   {"Insertion loss", "dB"},
                   {{"with the layout", filter.frequencies, filter.db},
                    {"the parts on ideal wires", filter.frequencies, filter.db_without_layout, 1,
                     Stroke::dashed}}});
  };
  return view;
}

}  // namespace stray::report
