#include "circuit/studies/studies.h"

#include <fmt/core.h>

#include <chrono>

#include "stray/error.h"

namespace stray {

void StudyRun::require_band(double frequency, const std::string& what) const {
  const double top = top_frequency(extraction.problem);
  if (frequency <= top * (1 + 1e-9)) return;
  throw InputError(fmt::format(
      "the model's band ends at {}, below the {} {}. Raise the top of `frequencies` to that.",
      engineering(top, "Hz"), engineering(frequency, "Hz"), what));
}

void StudyRun::assume(const std::string& figure, const std::string& key) const {
  result.assumptions.push_back(fmt::format("{0}: {1}. Set `studies.{0}.{2}`.", name, figure, key));
}

void add_studies(Extraction& extraction) {
  extraction.studies.clear();
  for (const Study& study : extraction.problem.studies) {
    StudyResult& result = extraction.studies.emplace_back();
    const auto start = std::chrono::steady_clock::now();
    const auto fail = [&](const std::exception& error, bool is_bad_input) {
      result = {StudyError{error.what(), is_bad_input}, std::nullopt, std::move(result.deck)};
    };
    try {
      std::visit(StudyRun{extraction, study.name, result}, study.question);
    } catch (const InputError& error) {
      fail(error, true);
    } catch (const StudyFailure& error) {
      fail(error, false);
    }
    std::ranges::copy(result.assumptions, std::back_inserter(extraction.problem.assumptions));
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    extraction.solution.statistics.seconds.emplace_back(fmt::format("{} study", study.kind()),
                                                        seconds.count());
  }
}

}  // namespace stray
