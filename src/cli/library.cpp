#include <fmt/core.h>

#include <algorithm>

#include "api/origins.h"
#include "api/pipeline.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/library_plan.h"
#include "platform/ranks.h"
#include "report/library_files.h"
#include "report/result_files.h"
#include "stray/text.h"

namespace stray::cli {
namespace {

namespace fs = std::filesystem;
using report::Part;

constexpr const char* record_file = "library_record.json";

Origin part_origin(const std::string& name, const std::vector<fs::path>& inputs) {
  Origin origin = extraction_origin(name, inputs);
  origin.is_named_after_input = false;
  origin.cache = record_file;
  return origin;
}

Origin library_origin(const std::vector<fs::path>& inputs) {
  return {.command = "library",
          .inputs = inputs,
          .is_named_after_input = true,
          .signature = {report::library_file, "* A library by stray "}};
}

class Builder {
 public:
  Builder(const LibraryOptions& options, const fs::path& folder)
      : inputs(options.models),
        options_(options),
        parts_folder_(folder / "parts"),
        console_(options.quiet) {}

  std::vector<fs::path> inputs;
  int solved = 0, kept = 0, bad_inputs = 0, other_failures = 0;

  /// Gives the part its result or its failure. `label` starts each line of progress.
  void build(Part& part, const std::string& label) {
    try {
      if (!part.failure.empty()) throw InputError(part.failure);
      part.result = result_of(part, label);
      console_.rest();
      for (const std::string& warning : part.result->warnings)
        console_.warn(part.name + ": " + warning);
      return;
    } catch (const InputError& error) {
      part.failure = error.what();
      ++bad_inputs;
    } catch (const std::bad_alloc&) {
      part.failure = "out of memory. Ask for less `accuracy`, or lower `mesh.max_unknowns`.";
      ++other_failures;
    } catch (const std::exception& error) {
      part.failure = error.what();
      ++other_failures;
    }
    console_.rest();
    fmt::print(stderr, "error: {} failed: {}\n", part.name, printable(part.failure));
  }

  /// Removes the results of these families' other parts, unless the model still gives them.
  void remove_outdated(const std::vector<Part>& parts) const {
    std::vector<std::string> names;
    for (const auto& home : fs::directory_iterator(parts_folder_))
      names.push_back(home.path().filename().string());
    for (const std::string& name : names) {
      const auto own = std::ranges::find(parts, name, &Part::name);
      const auto saved = own != parts.end() && own->result ? std::nullopt : saved_result(name);
      if (!saved) continue;
      const auto sibling = std::ranges::find(parts, saved->family, &Part::family);
      if (sibling != parts.end() &&
          !gives({name, saved->family, sibling->file, saved->parameters}, *saved))
        folder_of(name).remove();
    }
  }

 private:
  ResultFolder folder_of(const std::string& name) const {
    return {parts_folder_ / name, part_origin(name, inputs), options_.force};
  }

  std::optional<report::PartResult> saved_result(const std::string& name) const {
    constexpr size_t most_bytes = 1'000'000'000;
    if (!folder_of(name).is_complete()) return std::nullopt;
    return report::parse_record(read_bytes(parts_folder_ / name / record_file, most_bytes));
  }

  Problem problem_of(const Part& part) const {
    ExtractSettings settings{options_.overrides, options_.allow_geo_commands};
    for (const auto& [name, value] : part.parameters)
      settings.overrides.push_back(fmt::format("parameters.{}={}", name, value));
    Problem problem = load_model(part.file, settings);
    problem.name = part.name;
    return problem;
  }

  /// A model that cannot be read, perhaps for a typing error, costs no result.
  bool gives(const Part& part, const report::PartResult& saved) const try {
    return fingerprint(problem_of(part)) == saved.fingerprint;
  } catch (const InputError&) {
    return true;
  }

  /// Each part is saved as soon as it is solved, which is all that resuming needs.
  report::PartResult result_of(const Part& part, const std::string& label) {
    Problem problem = problem_of(part);
    for (const fs::path& input : inputs_of(problem)) {
      if (std::ranges::count(inputs, input) == 0) inputs.push_back(input);
    }
    const std::string wanted = fingerprint(problem);
    if (const auto saved = saved_result(part.name); saved && saved->fingerprint == wanted) {
      console_.progress(label + "unchanged");
      ++kept;
      return *saved;
    }
    const ResultFolder home = folder_of(part.name);
    const ExtractSettings settings{
        .progress = [&](const std::string& stage) { console_.progress(label + stage); }};
    const Extraction extraction = run_model(std::move(problem), settings, {}, &home);
    Files files = report::result_files(extraction);
    report::PartResult result =
        report::part_result(part, extraction, files.at(part.name + ".lib"), wanted);
    files[record_file] = report::record_text(result);
    for (const std::string& warning : home.write(files)) console_.warn(warning);
    ++solved;
    return result;
  }

  const LibraryOptions& options_;
  fs::path parts_folder_;
  Console console_;
};

/// A parameter that reaches no shape, as with a STEP file or a misspelt name in a .geo file, gives
/// one part under many names.
void warn_of_twins(std::vector<Part>& parts, const Console& console) {
  std::map<std::pair<std::string, std::vector<double>>, std::string> first_with;
  for (Part& part : parts) {
    if (!part.result) continue;
    std::vector<double> values;
    for (const auto& figure : part.result->figures) values.push_back(figure.value);
    const auto [first, is_new] = first_with.try_emplace({part.family, values}, part.name);
    if (is_new) continue;
    part.result->warnings.push_back(
        fmt::format("its values are those of {}. Check that the model or its .geo file uses each "
                    "parameter of `sweep`.",
                    first->second));
    console.warn(part.name + ": " + part.result->warnings.back());
  }
}

}  // namespace

ExitStatus run_library(const LibraryOptions& options) {
  std::vector<Part> parts = plan_library(options.models, options.overrides);
  const bool one_family = parts.front().family == parts.back().family;
  const fs::path folder = options.folder_for(one_family ? parts.front().family : "library");
  check_output_folder(folder / "parts");
  std::vector<std::string> foreseen{report::library_file, "library.csv", "library.html"};
  for (const Part& part : parts) {
    if (part.failure.empty()) foreseen.push_back(part.name + ".asy");
  }
  // Where no model can be read, nothing will be written.
  if (std::ranges::any_of(parts, [](const Part& part) { return part.failure.empty(); }))
    ResultFolder(folder, library_origin(options.models), options.force).check(foreseen);
  Builder builder(options, folder);
  const auto build = [&](size_t k) {
    builder.build(parts[k], fmt::format("{}/{} {}: ", k + 1, parts.size(), parts[k].name));
  };
  for (size_t k = ranks::own(); k < parts.size(); k += ranks::count()) build(k);
  const int solved = ranks::sum(builder.solved);
  builder.bad_inputs = ranks::sum(builder.bad_inputs);
  builder.other_failures = ranks::sum(builder.other_failures);
  for (size_t k = 0; k < parts.size(); ++k)
    ranks::broadcast(parts[k].failure, static_cast<int>(k % ranks::count()));
  if (ranks::own() > 0) return ExitStatus::done;
  // Rank 0 finds the others' parts saved.
  for (size_t k = 0; k < parts.size(); ++k) {
    if (!parts[k].result && parts[k].failure.empty()) build(k);
  }

  const Console console(options.quiet);
  warn_of_twins(parts, console);

  // An empty library would only replace a good one.
  if (const int done = builder.solved + builder.kept; done > 0) {
    const ResultFolder results(folder, library_origin(builder.inputs), options.force);
    for (const std::string& warning : results.write(report::library_files(parts)))
      console.warn(warning);
    builder.remove_outdated(parts);
    fmt::print("{}{} solved, {} unchanged, {} failed.\n", printable(report::library_summary(parts)),
               solved, done - solved, parts.size() - done);
    print_written(folder, {report::library_file, "library.csv", "library.html",
                           "a symbol for each subcircuit, and its results under parts/"});
  }
  if (builder.other_failures > 0) return ExitStatus::failure;
  if (builder.bad_inputs > 0) return ExitStatus::bad_input;
  const auto keeps_limits = [](const Part& part) { return part.result->failed_limits.empty(); };
  return std::ranges::all_of(parts, keeps_limits) ? ExitStatus::done : ExitStatus::limit_failed;
}

}  // namespace stray::cli
