#pragma once

#include <functional>

#include "circuit/extraction.h"
#include "report/json.h"
#include "report/table.h"

// A model's studies, for the console, the report and the JSON file.
namespace stray::report {

/// It refers to the extraction that it was made of.
struct StudyView {
  std::string finding;               ///< the answer in a sentence or two
  std::vector<std::string> actions;  ///< what to change
  Json figures = Json::object();
  std::function<std::string()> html = [] { return ""; };
};

StudyView study_view(const Extraction& extraction, size_t study);

/// What NAME.json holds of one study.
Json study_json(const Extraction& extraction, size_t study);

/// Each design limit and each study, with its verdict and its finding.
Table verdicts_table(const Extraction& extraction, const std::vector<StudyView>& views);

/// What the studies suggest, with those that fail first.
std::vector<std::string> study_actions(const Extraction& extraction,
                                       const std::vector<StudyView>& views);

// The view of each kind of result.
StudyView view_of(const Extraction& extraction, const Study& study, const DcResult& dc);
StudyView view_of(const Extraction& extraction, const Study& study, const ImpedanceResult& rail);
StudyView view_of(const Extraction& extraction, const Study& study,
                  const InsertionLossResult& filter);
StudyView view_of(const Extraction& extraction, const Study& study, const SwitchingResult& pulse);
StudyView view_of(const Extraction& extraction, const Study& study, const CouplingResult& coupling);
StudyView view_of(const Extraction& extraction, const Study& study, const FieldMap& map);
StudyView view_of(const Extraction& extraction, const Study& study, const EmissionResult& emission);

}  // namespace stray::report
