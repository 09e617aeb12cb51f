#include "report/extraction/output.h"

#include <fmt/core.h>

#include "report/extraction/core_report.h"
#include "report/extraction/loop_tables.h"
#include "report/extraction/tables.h"
#include "report/studies/study_view.h"
#include "stray/text.h"

namespace stray::report {
namespace {

/// In lines of up to 100 characters.
std::string indented(const std::string& sentences) {
  constexpr size_t width = 100;
  std::string text, line;
  for (const std::string_view word : split_words(sentences)) {
    if (line.size() + word.size() + 2 > width && !line.empty())
      text += " " + std::exchange(line, "") + "\n";
    line.append(" ").append(word);
  }
  return text + " " + line + "\n";
}

std::string studies_text(const Extraction& extraction) {
  std::string text;
  for (size_t k = 0; k < extraction.studies.size(); ++k) {
    const StudyResult& result = extraction.studies[k];
    const StudyView view = study_view(extraction, k);
    text += fmt::format("Study {}{}\n", quote(extraction.problem.studies[k].name),
                        result.error()   ? ": no result"
                        : !result.passes ? ""
                        : *result.passes ? ": pass"
                                         : ": FAIL");
    if (!result.error()) text += indented(view.finding);
    for (const std::string& action : view.actions) text += indented(action);
    text += "\n";
  }
  return text;
}

}  // namespace

std::string summary(const Extraction& extraction) {
  constexpr size_t most = 3;
  std::vector<Table> tables;
  const LoopResult* loop = leading_loop(extraction);
  if (loop != nullptr)
    tables = {assembled_loops_table(extraction), division_table(*loop), changes_table(*loop),
              gate_coupling_table(extraction)};
  if (!has_packages(extraction.problem) || extraction.wiring.own.empty())
    tables.insert(tables.end(),
                  {conducting_ports_table(extraction), bracket_table(extraction),
                   loops_table(extraction, most), shares_by_net_table(extraction, 0)});
  tables.insert(
      tables.end(),
      {capacitive_ports_table(extraction), capacitive_couplings_table(extraction, most),
       capacitance_to_ref_table(extraction),
       (is_wired(extraction) ? loaded_resonances_table : resonances_table)(extraction, most),
       sensitivity_table(extraction, 2), core_fits_table(extraction.problem),
       limits_table(extraction)});
  std::string text;
  for (const Table& table : tables) {
    text += as_text(table);
  }
  text += studies_text(extraction);
  if (extraction.problem.board) text += what_is_left_out(extraction.problem) + "\n";
  if (const size_t count = extraction.problem.assumptions.size(); loop != nullptr && count > 0)
    text += fmt::format("The report lists {} assumption{}, each with the key that sets it.\n",
                        count, count == 1 ? "" : "s");
  text += method_text(extraction.solution) + "\n";
  const Circuits& circuits = extraction.circuits;
  text += fmt::format("Estimated error: {}, with {} unknowns.\n",
                      estimate_text(extraction.solution.error_estimate),
                      extraction.solution.statistics.unknowns);
  text += fmt::format("Broadband netlist: order {}, {}, within {} of the field solution.\n",
                      circuits.fit.order, circuits.fit.passive ? "passive" : "NOT PASSIVE",
                      percent(circuits.fit.max_relative_error));
  return text + "Lumped netlist: " + lumped_validity(circuits) + ".\n\n";
}

}  // namespace stray::report
