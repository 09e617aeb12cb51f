#include "report/studies/study_view.h"

#include "report/extraction/tables.h"

namespace stray::report {
namespace {

StudyView view_of(const Extraction& /*extraction*/, const Study& /*study*/,
                  const StudyError& error) {
  return {"It did not run: " + error.message, {}, {{"error", error.message}}};
}

Cell verdict_cell(bool passes) {
  return passes ? Cell("pass", "pass") : Cell("FAIL", "fail");
}

}  // namespace

StudyView study_view(const Extraction& extraction, size_t study) {
  return std::visit(
      [&](const auto& found) {
        return view_of(extraction, extraction.problem.studies[study], found);
      },
      extraction.studies[study].found);
}

Json study_json(const Extraction& extraction, size_t study) {
  const StudyView view = study_view(extraction, study);
  Json json{{"kind", extraction.problem.studies[study].kind()}};
  if (const std::optional<bool> passes = extraction.studies[study].passes) json["passes"] = *passes;
  json.update(view.figures);
  json["finding"] = view.finding, json["actions"] = view.actions;
  return json;
}

Table verdicts_table(const Extraction& extraction, const std::vector<StudyView>& views) {
  Table table{"", {"Check", "Verdict", "Finding"}};
  for (const Verdict& limit : extraction.verdicts)
    table.rows.push_back({limit.name, verdict_cell(limit.passed), words(limit_finding(limit))});
  for (size_t k = 0; const StudyResult& result : extraction.studies) {
    table.rows.push_back({extraction.problem.studies[k].name,
                          result.passes    ? verdict_cell(*result.passes)
                          : result.error() ? Cell("no result", "undecided")
                                           : Cell("–", "muted"),
                          words(views[k].finding)});
    ++k;
  }
  std::ranges::stable_sort(table.rows, {}, [](const Row& row) {
    const std::string& verdict = row[1].css_class;
    return verdict == "fail" ? 0 : verdict == "undecided" ? 1 : verdict == "pass" ? 2 : 3;
  });
  return table;
}

std::vector<std::string> study_actions(const Extraction& extraction,
                                       const std::vector<StudyView>& views) {
  std::vector<std::string> actions;
  for (const bool is_urgent : {true, false}) {
    for (size_t k = 0; k < extraction.studies.size(); ++k) {
      if ((extraction.studies[k].passes == false) != is_urgent) continue;
      for (const std::string& action : views[k].actions)
        actions.push_back(extraction.problem.studies[k].name + ": " + action);
    }
  }
  return actions;
}

}  // namespace stray::report
