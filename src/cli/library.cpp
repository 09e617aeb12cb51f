#include <fmt/core.h>

#include <algorithm>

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

class Builder {
 public:
  Builder(const LibraryOptions& options, fs::path folder)
      : inputs(options.models),
        options_(options),
        folder_(std::move(folder)),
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

 private:
  /// Each part is saved as soon as it is solved, which is all that resuming needs.
  report::PartResult result_of(const Part& part, const std::string& label) {
    ExtractSettings settings{options_.overrides, options_.allow_geo_commands, false,
                             [&](const std::string& stage) { console_.progress(label + stage); }};
    for (const auto& [name, value] : part.parameters)
      settings.overrides.push_back(fmt::format("parameters.{}={}", name, value));
    Model model = load_model(part.file, settings);
    model.name = part.name;
    for (const fs::path& input : inputs_of(model)) {
      if (std::ranges::count(inputs, input) == 0) inputs.push_back(input);
    }

    const fs::path home = folder_ / "parts" / part.name;
    const std::string wanted = fingerprint(model);
    if (fs::is_regular_file(home / record_file)) {
      const auto record = report::parse_record(read_bytes(home / record_file, 1'000'000'000));
      if (record && record->fingerprint == wanted) {
        console_.progress(label + "unchanged");
        ++kept;
        return *record;
      }
    }
    const Extraction extraction = run_model(std::move(model), settings);
    Files files = report::result_files(extraction);
    report::PartResult result =
        report::part_result(extraction, files.at(part.name + ".lib"), wanted);
    files[record_file] = report::record_text(result);
    write_files(home, files, inputs);
    ++solved;
    return result;
  }

  const LibraryOptions& options_;
  fs::path folder_;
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

  warn_of_twins(parts, Console(options.quiet));

  // An empty library would only replace a good one.
  if (const int done = builder.solved + builder.kept; done > 0) {
    write_files(folder, report::library_files(parts), builder.inputs);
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
