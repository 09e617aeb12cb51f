#include <fmt/core.h>

#include "api/origins.h"
#include "api/pipeline.h"
#include "cli/extract.h"
#include "cli/interrupts.h"
#include "input/document/expression.h"
#include "linalg/direct/mumps.h"
#include "platform/ranks.h"
#include "report/extraction/output.h"
#include "stray/text.h"
#include "surface/engine.h"

namespace stray::cli {

namespace {

/// In millimetres, unless it has a unit.
double height_of(const std::string& text) {
  double metres = 0;
  try {
    const auto no_names = [](const std::string&) -> double { throw ExpressionError(""); };
    metres = 1e-3 * evaluate(text, no_names, 1e-3);
  } catch (const ExpressionError&) {
    metres = 0;
  }
  if (!(metres > 1e-9 && metres <= 0.1))
    throw InputError("--height: " + quote(text) +
                     " is no height above 0 and up to 100 mm. Give one such as 0.3.");
  return metres;
}

Problem problem_of(const ExtractOptions& options, const ExtractSettings& settings) {
  const pcb::Request request = request_of(options);
  if (request.loop.empty() && request.nets.empty()) return load_model(options.model, settings);
  auto [problem, choice] = load_board(options.model, request, settings);
  fmt::print("{}\n", printable(choice));
  std::fflush(stdout);
  return std::move(problem);
}

}  // namespace

std::vector<std::string> without_spaces(const std::vector<std::string>& words) {
  std::vector<std::string> bare;
  for (const std::string& word : words) {
    if (!trimmed(word).empty()) bare.emplace_back(trimmed(word));
  }
  return bare;
}

pcb::Request request_of(const BoardOptions& options) {
  return {without_spaces(options.loop), without_spaces(options.nets),
          options.height ? std::optional(height_of(*options.height)) : std::nullopt, options.bare};
}

ExitStatus run_extract(const ExtractOptions& options) {
  if (ranks::own() > 0) {
    SharedFactors::serve(surface::serve_once);
    return ExitStatus::done;
  }
  const SharedFactors over_all_ranks;
  const Console console(options.quiet);
  const ExtractSettings settings{options.overrides, options.allow_geo_commands, options.fields,
                                 [&](const std::string& stage) { console.progress(stage); },
                                 options.sensitivity};
  Problem problem = problem_of(options, settings);
  const std::filesystem::path folder = options.folder_for(problem.name);
  return solve_and_write(std::move(problem), settings, folder, options.force, console);
}

ExitStatus solve_and_write(Problem problem, const ExtractSettings& settings,
                           const std::filesystem::path& folder, bool force,
                           const Console& console) {
  const ResultFolder results(folder, extraction_origin(problem.name, inputs_of(problem)), force);
  const Extraction extraction =
      run_model(std::move(problem), settings, interruption_by_signals(), &results);
  console.rest();
  const Files files = report::result_files(extraction);
  for (const std::string& warning : results.write(files)) console.warn(warning);

  for (const std::string& warning : extraction.warnings) console.warn(warning);
  fmt::print("{}", printable(report::summary(extraction)));
  print_written(folder, names_of(files));
  ExitStatus status = extraction.meets_limits() ? ExitStatus::done : ExitStatus::limit_failed;
  std::fflush(stdout);
  for (size_t k = 0; k < extraction.studies.size(); ++k) {
    const StudyError* error = extraction.studies[k].error();
    if (error == nullptr) continue;
    const Study& study = extraction.problem.studies[k];
    fmt::print(
        stderr, "error: {}\n",
        printable(fmt::format("{}: studies.{}: {}", study.place, study.name, error->message)));
    if (status != ExitStatus::bad_input)
      status = error->is_bad_input ? ExitStatus::bad_input : ExitStatus::failure;
  }
  return status;
}

}  // namespace stray::cli
