#include "report/extraction/output.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "input/model_json.h"
#include "report/board_view.h"
#include "report/extraction/core_report.h"
#include "report/extraction/figures.h"
#include "report/extraction/loop_tables.h"
#include "report/extraction/tables.h"
#include "report/studies/study_view.h"
#include "report/viewer.h"

namespace stray::report {
namespace {

constexpr size_t most_findings = 8;

/// What a review starts with: the verdicts, and then what to change.
std::string verdicts_and_actions(const Extraction& extraction,
                                 const std::vector<StudyView>& views) {
  std::vector<std::string> actions = study_actions(extraction, views);
  if (const LoopResult* loop = leading_loop(extraction)) {
    for (const auto& [text, gain] : loop->changes)
      actions.push_back(fmt::format("{}: {} That lowers L by about {}, or {:.0f} %.", loop->name,
                                    text, rounded(gain, "H", 2), 100 * gain / loop->l));
  }
  return as_html(verdicts_table(extraction, views)) +
         (actions.empty() ? "" : subheading("What to change") + numbered_list(actions));
}

std::string findings(const Extraction& extraction) {
  std::string html = as_html(loops_table(extraction, most_findings)) +
                     as_html(conducting_ports_table(extraction)) +
                     as_html(bracket_table(extraction));
  html += grid(as_html(inductive_couplings_table(extraction, most_findings)) +
               as_html(capacitive_couplings_table(extraction, most_findings)) +
               as_html(capacitance_to_ref_table(extraction)) +
               as_html(capacitive_ports_table(extraction)));
  html += as_html(loaded_resonances_table(extraction, 2 * most_findings));
  if (extraction.problem.physics == Physics::mqs && !has_capacitors(extraction)) {
    html += paragraph(
        "This run used physics: mqs, which computes no capacitance and therefore no resonances.",
        "note");
  } else if (extraction.loaded_resonances.empty()) {
    html +=
        paragraph(fmt::format("No resonance was found up to {}, with {}.",
                              quantity(top_frequency(extraction.problem), "Hz"),
                              is_wired(extraction) ? "the connections in place and the ports open"
                                                   : "all terminals open"));
  }
  return html + as_html(resonances_table(extraction, 2 * most_findings));
}

/// Each entry is shaded by its coupling factor, |mᵢⱼ| / √(mᵢᵢ mⱼⱼ).
std::string matrix_table(const std::string& caption, const Eigen::MatrixXd& matrix,
                         const std::vector<std::string>& names, const std::string& unit) {
  std::vector<int> shown;
  for (int k = 0; k < matrix.rows(); ++k) {
    if (matrix(k, k) > 0) shown.push_back(k);
  }
  // The tables above have the figures of a single port or conductor.
  if (shown.size() < 2) return "";
  Table table{caption, {""}};
  for (const int i : shown) {
    table.header.push_back(names[i]);
    Row& row = table.rows.emplace_back(Row{names[i]});
    for (const int j : shown) {
      const double share = std::abs(matrix(i, j)) / std::sqrt(matrix(i, i) * matrix(j, j));
      const int heat = (share > 0.01) + (share > 0.1) + (share > 0.4) + (i == j);
      row.push_back(shaded(share < 1e-9 ? "0" : quantity(matrix(i, j), unit), heat));
    }
  }
  return as_html(table);
}

std::string matrices(const Extraction& extraction) {
  std::vector<std::string> ports;
  for (const auto& port : extraction.wiring.ports) ports.push_back(port.name);
  const PortView& view = extraction.view;
  const std::string at = at_lumped(extraction.problem);
  const Solution& solution = extraction.solution;
  std::vector<int> shown;
  std::vector<std::string> conductors;
  for (int k = 0; k < view.c_lumped.rows(); ++k) {
    if (!is_of_interest(extraction, k)) continue;
    shown.push_back(k);
    conductors.push_back(solution.conductors[k]);
  }
  const auto html =
      matrix_table("R at DC", view.r_dc, ports, "Ω") +
      matrix_table("R" + at, view.r_lumped, ports, "Ω") +
      matrix_table("L at DC", view.l_dc, ports, "H") +
      matrix_table("L" + at, view.l_lumped, ports, "H") +
      matrix_table("L, HF limit", view.l_pec, ports, "H") +
      matrix_table("Maxwell capacitance" + at, view.c_lumped(shown, shown), conductors, "F");
  return !html.empty() && std::max(ports.size(), conductors.size()) <= 4 ? grid(html) : html;
}

std::string accuracy(const Extraction& extraction) {
  const Solution& solution = extraction.solution;
  Table estimates{"Field solution", {"Quantity", "Estimated error", "Target"}};
  const auto add = [&](const char* name, double error, double target) {
    if (error == 0) return;
    estimates.rows.push_back(
        {name, {percent(error), error <= target ? "pass" : "fail"}, percent(target)});
  };
  add("Inductance", solution.error_estimate.l, extraction.problem.accuracy);
  add("Resistance", solution.error_estimate.r, 5 * extraction.problem.accuracy);
  add("Capacitance", solution.error_estimate.c, extraction.problem.accuracy);

  const Circuits& circuits = extraction.circuits;
  const Table netlists{
      "Broadband netlist",
      {},
      {{"Order", std::to_string(circuits.fit.order)},
       {"Method", circuits.fit.is_reduced_circuit ? "model order reduction" : "vector fitting"},
       {"State variables", std::to_string(circuits.fit.states)},
       {"Largest error in Z", percent(circuits.fit.max_relative_error)},
       {"Largest error in R", percent(circuits.fit.max_resistance_error)},
       {"Passive", circuits.fit.passive ? Cell("yes", "pass") : Cell("NO", "fail")}},
      "Lumped netlist: " + lumped_validity(circuits) + "."};
  const RunStatistics& run = solution.statistics;
  double seconds = 0;
  for (const auto& stage : run.seconds) seconds += stage.second;
  std::string counts;
  for (const auto& [name, count] : run.counts) counts += fmt::format(", {}: {}", name, count);
  return grid(as_html(estimates) + as_html(netlists) +
              as_html(core_fits_table(extraction.problem)) + core_fit_plots(extraction.problem)) +
         paragraph(fmt::format("{} Unknowns: {}{}. The solution took {:.1f} s.",
                               method_text(solution), run.unknowns, counts, seconds),
                   "note");
}

/// The model's keys with short values, including the defaults.
Table model_table(const Problem& problem) {
  Table table{"Model keys"};
  const auto keys = nlohmann::ordered_json::parse(model_json(problem));
  for (const auto& item : keys.items()) {
    const auto& value = item.value();
    const std::string text = value.is_string() ? value.get<std::string>() : value.dump();
    if (!value.empty() && text.size() < 120) table.rows.push_back({item.key(), words(text)});
  }
  return table;
}

std::string settings(const Extraction& extraction) {
  const Problem& problem = extraction.problem;
  Table pins{"Pins of the subcircuits, in order", {"Terminal", "Pin", "Conductor"}};
  for (size_t k = 0; k < extraction.circuits.pins.size(); ++k) {
    pins.rows.push_back(
        {problem.terminals[k].name, extraction.circuits.pins[k],
         extraction.solution.conductors[extraction.solution.terminal_conductors[k]]});
  }
  pins.rows.push_back({"ref", "ref", {"the enclosure, or infinity", "muted"}});
  Table bodies{"Bodies", {"Body", "Material", "σ", "εr", "μr"}};
  for (const auto& body : problem.bodies) {
    const Material& material = body.material;
    bodies.rows.push_back({body.name, material.name,
                           material.conductivity > 0 ? quantity(material.conductivity, "S/m") : "–",
                           quantity(material.permittivity, ""),
                           quantity(material.permeability, "")});
  }
  return grid(as_html(pins) + as_html(bodies) +
              (problem.board ? as_html(stackup_table(*problem.board->board)) : "")) +
         as_html(model_table(problem));
}

}  // namespace

std::string result_page(const Extraction& extraction) {
  const Problem& problem = extraction.problem;
  const auto subtitle =
      fmt::format("Parasitics of {}, {} to {}. Estimated error of the field solution: {}.",
                  problem.file.filename().string(), quantity(problem.frequencies.front(), "Hz"),
                  quantity(problem.frequencies.back(), "Hz"),
                  estimate_text(extraction.solution.error_estimate));
  std::string html;
  const auto add = [&](const std::string& title, const std::string& content) {
    if (!content.empty()) html += section(title, content);
  };
  std::vector<StudyView> views(extraction.studies.size());
  for (size_t k = 0; k < views.size(); ++k) views[k] = study_view(extraction, k);
  add("Verdicts and actions", verdicts_and_actions(extraction, views));
  html += warning_boxes(extraction.warnings) + main_figures(extraction);
  if (problem.board)
    html += paragraph(what_is_left_out(problem)) + board_search(*problem.board->board);
  for (size_t k = 0; k < extraction.studies.size(); ++k) {
    if (extraction.studies[k].error()) continue;
    add("Study: " + problem.studies[k].name, paragraph(views[k].finding) + views[k].html());
  }
  add("Loops", loop_view(extraction));
  add("Findings", findings(extraction) + as_html(assumptions_table(problem)));
  // A page has only one 3-D view, which shows both the sensitivity and the current density.
  const auto& fields = extraction.solution.fields;
  const bool shows_gradients =
      fields && !fields->excitations.empty() && !fields->excitations[0].shape_gradient.empty();
  const std::string surfaces = current_view(extraction);
  add("Where to move the metal", as_html(sensitivity_table(extraction, most_findings)) +
                                     outline_view(extraction) + (shows_gradients ? surfaces : ""));
  add("Where the current flows", layer_view(extraction) + (shows_gradients ? "" : surfaces));
  add("Over frequency", sweep_plots(extraction));
  add("Matrices", matrices(extraction));
  add("Accuracy", accuracy(extraction));
  add("Settings", settings(extraction));
  return page(problem.name, subtitle, html,
              surfaces.empty() ? std::vector<std::string_view>{} : viewer_assets());
}

}  // namespace stray::report
