#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "api/pipeline.h"
#include "cli/extract.h"
#include "input/pcb/read_board.h"
#include "platform/ranks.h"
#include "problem/bounds.h"
#include "report/difference/difference.h"
#include "report/extraction/output.h"
#include "stray/text.h"

namespace stray::cli {
namespace {

double increase_of(const std::string& text) {
  const bool is_percent = text.ends_with('%');
  const auto number =
      to_number(trimmed(std::string_view(text).substr(0, text.size() - is_percent)));
  if (!number || *number < 0 || (!is_percent && *number >= 1))
    throw InputError("--max-increase: " + quote(text) +
                     " cannot be used. Give 0 or more, with the "
                     "percent sign, as in 5%.");
  return is_percent ? *number / 100 : *number;
}

/// Nothing for a board or a model, which may also be a JSON file.
std::string result_in(const std::filesystem::path& file) {
  if (ending_of(file) != ".json") return "";
  const std::string text = read_text(file, most::cad_bytes);
  // A model has no `format`. Text that is no JSON may still be a model, since YAML allows more.
  return nlohmann::json::parse(text, nullptr, false).contains("format") ? text : "";
}

/// Only L and R are compared, so a board is solved without its capacitance.
Problem problem_in(const std::filesystem::path& file, const DiffOptions& options,
                   ExtractSettings settings) {
  if (!pcb::is_board_file(file)) return load_model(file, settings);
  settings.overrides.insert(settings.overrides.begin(),
                            {"physics=mqs", "accuracy=2%", "frequencies=[10 MHz]"});
  if (options.loop.empty())
    return review_board(pcb::read_board(file), file.filename().string(), settings).problem;
  return load_board(file, {without_spaces(options.loop), {}, {}, options.bare}, settings).problem;
}

}  // namespace

ExitStatus run_diff(const DiffOptions& options) {
  if (ranks::own() > 0) return ExitStatus::done;
  const auto limit =
      options.max_increase ? std::optional(increase_of(*options.max_increase)) : std::nullopt;
  if (!options.loop.empty() && std::ranges::none_of(options.files, pcb::is_board_file))
    throw InputError("--loop is for a .kicad_pcb file. A model or a result names its own loops.");
  const Console console(options.quiet);
  const ExtractSettings settings{options.overrides, options.allow_geo_commands, false,
                                 [&](const std::string& stage) { console.progress(stage); }};
  // Both are read before either is solved, so that a mistake shows at once.
  std::array<report::Revision, 2> revisions;
  std::array<std::optional<Problem>, 2> problems;
  for (const int k : {0, 1}) {
    revisions[k] = {result_in(options.files[k]), options.files[k].string()};
    if (revisions[k].json.empty()) problems[k] = problem_in(options.files[k], options, settings);
  }
  for (const int k : {0, 1}) {
    if (!problems[k]) continue;
    console.progress("solving " + revisions[k].place);
    problems[k]->studies.clear();
    const Extraction extraction = run_model(std::move(*problems[k]), settings);
    for (const std::string& warning : extraction.warnings) console.warn(warning);
    revisions[k].json = report::result_json(extraction);
  }
  console.rest();
  const Difference difference = report::difference_of(revisions[0], revisions[1], limit);
  fmt::print("{}", printable(difference.text));
  return difference.is_within_limit ? ExitStatus::done : ExitStatus::limit_failed;
}

}  // namespace stray::cli
