#include <fmt/format.h>

#include <set>

#include "circuit/studies/receiver.h"
#include "driver/sampling.h"
#include "report/extraction/loop_tables.h"
#include "report/plot.h"
#include "report/studies/study_view.h"

namespace stray::report {
namespace {

using Signal = EmissionResult::Signal;

/// For each `EmissionResult::Path`: its word in the JSON file, how it goes, and what closes it.
struct PathText {
  const char *word, *route, *cure;
};
constexpr std::array path_texts{
    PathText{"parts", "in differential mode, through the input capacitors and any filter", ""},
    PathText{"layout", "in differential mode, through the layout's own inductance and coupling",
             "Shorten the connections of the input and filter capacitors, and keep any filter away "
             "from the commutation loop, over an unbroken return plane."},
    PathText{"switch_node", "in common mode, through the switch node's capacitance to the chassis",
             "Make the switch node smaller, and put a ground plane between it and the chassis. "
             "Otherwise fit a common-mode choke."},
    PathText{"ground_bounce", "in common mode, driven by the voltage along the board's copper",
             "Give the commutation loop an unbroken return plane, and keep its current out of the "
             "copper to the connector. Otherwise fit a common-mode choke."}};

/// The highest harmonic in each small step of frequency. Levels far below any limit are left out.
Curve spectrum_curve(std::string label, const std::vector<double>& frequencies,
                     const std::vector<double>& dbuv, double lowest, int colour) {
  constexpr double step = 1.002;
  Curve curve{std::move(label), {}, {}, colour, Stroke::dots};
  double bin_end = 0;
  for (size_t k = 0; k < frequencies.size(); ++k) {
    if (dbuv[k] < lowest) continue;
    if (frequencies[k] >= bin_end)
      curve.add(frequencies[k], dbuv[k]), bin_end = step * frequencies[k];
    if (dbuv[k] > curve.y.back()) curve.x.back() = frequencies[k], curve.y.back() = dbuv[k];
  }
  return curve;
}

/// It has a gap where the detector has no limit.
Curve limit_curve(const EmissionStudy& study, LimitSegment::Detector detector) {
  constexpr double beside = 1e-5;
  constexpr int per_decade = 50;
  std::set<double> frequencies;
  for (const auto& [its_detector, band, dbuv] : study.limits) {
    if (its_detector != detector) continue;
    std::ranges::copy(log_spaced(band[0], band[1], per_decade),
                      std::inserter(frequencies, frequencies.end()));
    frequencies.insert({band[0] * (1 - beside), band[1] * (1 + beside)});
  }
  constexpr std::array colours{7, 3, 6};
  Curve curve{fmt::format("{} limit", detector_names[detector]), {}, {}, colours[detector]};
  for (const double frequency : frequencies) {
    double limit = HUGE_VAL;
    for (const LimitSegment& segment : study.limits) {
      if (segment.detector == detector) limit = std::min(limit, limit_at(segment, frequency));
    }
    curve.add(frequency, limit);
  }
  return curve;
}

std::string emission_html(const EmissionStudy& study, const EmissionResult& emission) {
  constexpr double shown_below_limit = 50;
  double lowest = HUGE_VAL;
  for (const LimitSegment& segment : study.limits)
    lowest = std::min(lowest, segment.dbuv[1] - shown_below_limit);
  Plot lines{"At the LISNs, against " + study.limits_name,
             {"Frequency", "Hz", Scale::logarithmic},
             {"Level", "dBµV"}};
  for (const auto detector : {LimitSegment::peak, LimitSegment::quasi_peak, LimitSegment::average})
    lines.curves.push_back(limit_curve(study, detector));
  Plot modes = lines;
  modes.title = "The same by mode";
  const auto add = [&](Plot& plot, const char* label, const std::vector<double>& dbuv, int colour) {
    plot.curves.push_back(spectrum_curve(label, emission.frequencies, dbuv, lowest, colour));
  };
  add(lines, "plus", emission.dbuv[Signal::plus], 1),
      add(lines, "minus", emission.dbuv[Signal::minus], 0);
  if (emission.average_dbuv.back() <
      std::max(emission.dbuv[Signal::plus].back(), emission.dbuv[Signal::minus].back()))
    add(lines, "average of the higher", emission.average_dbuv, 2);
  add(modes, "differential", emission.dbuv[Signal::dm], 2),
      add(modes, "common", emission.dbuv[Signal::cm], 4);
  return figure(lines) + figure(modes) +
         paragraph(
             "Each dot is the peak detector's reading of a harmonic. A harmonic that is alone in "
             "the receiver's bandwidth gives the same reading on all detectors, so the lowest "
             "limit decides. "
             "The cable harness, the load and any capacitance that is not in the model are left "
             "out, and these results have not been compared with a receiver.",
             "note");
}

std::vector<std::string> emission_actions(const EmissionResult& emission) {
  using enum EmissionResult::Path;
  if (emission.margin_db() >= emission_reserve_db) return {};
  const EmissionResult::Path path = emission.worst->path;
  const auto [of_dm, of_cm] = emission.missing_db;
  std::vector<std::string> actions;
  if (emission.filter_corner && (path == parts || of_dm > 0))
    actions.push_back(fmt::format(
        "{} one more LC stage with its corner at {} or lower would leave {:.0f} dB of reserve, if "
        "its parts and its layout hold up to the highest harmonics.",
        of_dm > 0 ? fmt::format("The differential mode lacks {:.1f} dB of attenuation:", of_dm)
                  : "In differential mode,",
        rounded(*emission.filter_corner, "Hz", 2), emission_reserve_db));
  if (of_cm > 0)
    actions.push_back(
        fmt::format("The common mode lacks {:.1f} dB of attenuation, which no filter between the "
                    "two lines gives.",
                    of_cm));
  if (path != parts) actions.emplace_back(path_texts[static_cast<size_t>(path)].cure);
  return actions;
}

}  // namespace

StudyView view_of(const Extraction& /*extraction*/, const Study& study,
                  const EmissionResult& emission) {
  const auto& question = std::get<EmissionStudy>(study.question);
  StudyView view{"No harmonic lies in a band of " + question.limits_name + ".",
                 emission_actions(emission)};
  view.figures = {{"margin_db", emission.margin_db()},
                  {"worst", nullptr},
                  {"missing_db", {{"dm", emission.missing_db[0]}, {"cm", emission.missing_db[1]}}},
                  {"frequencies", emission.frequencies},
                  {"dbuv",
                   {{"plus", emission.dbuv[Signal::plus]},
                    {"minus", emission.dbuv[Signal::minus]},
                    {"dm", emission.dbuv[Signal::dm]},
                    {"cm", emission.dbuv[Signal::cm]}}},
                  {"average_dbuv", emission.average_dbuv}};
  view.html = [&] { return emission_html(question, emission); };
  if (!emission.worst) return view;
  const auto& [frequency, dbuv, limit, detector, line, path] = *emission.worst;
  const PathText& text = path_texts[static_cast<size_t>(path)];
  view.finding = fmt::format(
      "The worst harmonic, at {}, is {:.1f} dB {} the {} limit of {}. It reaches the LISNs {}.",
      quantity(frequency, "Hz"), std::abs(limit - dbuv), dbuv > limit ? "above" : "below",
      detector_names[detector], question.limits_name, text.route);
  if (dbuv <= limit && limit - dbuv < emission_reserve_db)
    view.finding +=
        fmt::format(" That is less than the {:.0f} dB that a prediction should keep in reserve.",
                    emission_reserve_db);
  view.figures["worst"] = {{"frequency", frequency},
                           {"dbuv", dbuv},
                           {"limit", limit},
                           {"detector", detector_names[detector]},
                           {"line", line == Signal::plus ? "plus" : "minus"},
                           {"path", text.word}};
  return view;
}

}  // namespace stray::report
