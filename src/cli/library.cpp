#include <fmt/core.h>

#include <algorithm>

#include "api/origins.h"
#include "api/pipeline.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/fit.h"
#include "cli/library_plan.h"
#include "platform/ranks.h"
#include "report/extraction/output.h"
#include "report/library/library.h"
#include "stray/text.h"

namespace stray::cli {
namespace {

namespace fs = std::filesystem;
using report::LibraryEntry;

constexpr const char* record_file = "library_record.json";

Origin entry_origin(const std::string& name, const std::vector<fs::path>& inputs) {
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
        entries_folder_(folder / "parts"),
        console_(options.quiet) {}

  std::vector<fs::path> inputs;
  int solved = 0, kept = 0, bad_inputs = 0, other_failures = 0;

  /// Gives the entry its result or its failure. `label` starts each line of progress.
  void build(LibraryEntry& entry, const std::string& label) {
    try {
      if (!entry.failure.empty()) throw InputError(entry.failure);
      entry.result = result_of(entry, label);
      console_.rest();
      for (const std::string& warning : entry.result->warnings)
        console_.warn(entry.name + ": " + warning);
      return;
    } catch (const InputError& error) {
      entry.failure = error.what();
      ++bad_inputs;
    } catch (const std::bad_alloc&) {
      entry.failure = out_of_memory_advice;
      ++other_failures;
    } catch (const std::exception& error) {
      entry.failure = error.what();
      ++other_failures;
    }
    console_.rest();
    fmt::print(stderr, "error: {} failed: {}\n", entry.name, printable(entry.failure));
  }

  /// Removes the results of these files' entries that failed, and of those that are no longer asked
  /// for, unless the model still gives them.
  void remove_outdated(const std::vector<LibraryEntry>& entries) const {
    std::vector<std::string> names;
    for (const auto& home : fs::directory_iterator(entries_folder_))
      names.push_back(home.path().filename().string());
    for (const std::string& name : names) {
      const auto own = std::ranges::find(entries, name, &LibraryEntry::name);
      if (own != entries.end()) {
        if (!own->result) folder_of(name).remove();
        continue;
      }
      const auto saved = saved_result(name);
      if (!saved) continue;
      const auto sibling = std::ranges::find_if(entries, [&](const LibraryEntry& entry) {
        return entry.family == saved->family ||
               (!entry.result && fs::path(entry.file).filename() == saved->file);
      });
      if (sibling != entries.end() &&
          !gives({.name = name, .file = sibling->file, .settings = saved->settings}, *saved))
        folder_of(name).remove();
    }
  }

 private:
  ResultFolder folder_of(const std::string& name) const {
    return {entries_folder_ / name, entry_origin(name, inputs), options_.force};
  }

  std::optional<report::EntryResult> saved_result(const std::string& name) const {
    constexpr size_t most_bytes = 1'000'000'000;
    if (!folder_of(name).is_complete()) return std::nullopt;
    return report::parse_record(read_bytes(entries_folder_ / name / record_file, most_bytes));
  }

  bool gives(const LibraryEntry& entry, const report::EntryResult& saved) const try {
    return fingerprint(problem_of(entry, options_)) == saved.fingerprint;
  } catch (const InputError&) {
    return false;
  }

  /// Each entry is saved as soon as it is solved, which is all that resuming needs.
  report::EntryResult result_of(const LibraryEntry& entry, const std::string& label) {
    std::optional<Problem> problem;
    if (!is_data_file(entry.file)) problem = problem_of(entry, options_);
    for (const fs::path& input : problem ? inputs_of(*problem) : std::vector<fs::path>{}) {
      if (std::ranges::count(inputs, input) == 0) inputs.push_back(input);
    }
    const std::string wanted = problem ? fingerprint(*problem) : data_fingerprint(entry.file);
    if (const auto saved = saved_result(entry.name); saved && saved->fingerprint == wanted) {
      console_.progress(label + "unchanged");
      ++kept;
      return *saved;
    }
    const ResultFolder home = folder_of(entry.name);
    Files files;
    report::EntryResult result;
    if (problem) {
      const ExtractSettings settings{
          .progress = [&](const std::string& stage) { console_.progress(label + stage); }};
      problem->studies.clear();
      const Extraction extraction = run_model(std::move(*problem), settings, {}, &home);
      files = report::result_files(extraction);
      result = report::entry_result(entry, extraction, files);
    } else {
      console_.progress(label + "fitting");
      report::FitResult fit{entry.name, fs::path(entry.file).filename().string()};
      fit_network(fitting::read_network(entry.file), entry.file, {}, fit);
      files = report::fit_files(fit);
      result = report::entry_result(entry, fit, files);
    }
    result.fingerprint = wanted;
    files[record_file] = report::record_text(result);
    for (const std::string& warning : home.write(files)) console_.warn(warning);
    ++solved;
    return result;
  }

  const LibraryOptions& options_;
  fs::path entries_folder_;
  Console console_;
};

/// A parameter that affects no shape, as with a STEP file or a misspelt name in a .geo file, gives
/// the same subcircuit under many names.
void warn_of_identical_entries(std::vector<LibraryEntry>& entries, const Console& console) {
  std::map<std::pair<std::string, std::vector<double>>, std::string> first_with;
  for (LibraryEntry& entry : entries) {
    if (!entry.result) continue;
    std::vector<double> values;
    for (const auto& figure : entry.result->figures) values.push_back(figure.value);
    const auto [first, is_new] = first_with.try_emplace({entry.family, values}, entry.name);
    if (is_new) continue;
    entry.result->warnings.push_back(fmt::format(
        "its values are identical to those of {}. Check that the model or its .geo file uses each "
        "parameter of `sweep`.",
        first->second));
    console.warn(entry.name + ": " + entry.result->warnings.back());
  }
}

}  // namespace

ExitStatus run_library(const LibraryOptions& options) {
  std::vector<LibraryEntry> entries = plan_library(options);
  const bool one_family = entries.front().family == entries.back().family;
  const fs::path folder = options.folder_for(one_family ? entries.front().family : "library");
  check_output_folder(folder / "parts");
  std::vector<std::string> written{report::library_file, report::lumped_library_file,
                                   report::symbols_file, "library.csv", "library.html"};
  std::set<std::string> foreseen(written.begin(), written.end());
  for (const LibraryEntry& entry : entries) {
    if (entry.failure.empty()) foreseen.insert({entry.name + ".asy", entry.family + ".asy"});
  }
  // Where no model can be read, nothing will be written.
  if (std::ranges::any_of(entries, [](const LibraryEntry& entry) { return entry.failure.empty(); }))
    ResultFolder(folder, library_origin(options.models), options.force)
        .check({foreseen.begin(), foreseen.end()});
  Builder builder(options, folder);
  const auto build = [&](size_t k) {
    builder.build(entries[k], fmt::format("{}/{} {}: ", k + 1, entries.size(), entries[k].name));
  };
  for (size_t k = ranks::own(); k < entries.size(); k += ranks::count()) build(k);
  const int solved = ranks::sum(builder.solved);
  builder.bad_inputs = ranks::sum(builder.bad_inputs);
  builder.other_failures = ranks::sum(builder.other_failures);
  for (size_t k = 0; k < entries.size(); ++k)
    ranks::broadcast(entries[k].failure, static_cast<int>(k % ranks::count()));
  if (ranks::own() > 0) return ExitStatus::done;
  // Rank 0 reads the entries that the other ranks have saved.
  for (size_t k = 0; k < entries.size(); ++k) {
    if (!entries[k].result && entries[k].failure.empty()) build(k);
  }

  const Console console(options.quiet);
  warn_of_identical_entries(entries, console);

  // An empty library must not replace a good one.
  if (const int done = builder.solved + builder.kept; done > 0) {
    const ResultFolder results(folder, library_origin(builder.inputs), options.force);
    const report::Library library = report::library_of(entries);
    for (const std::string& warning : results.write(library.files)) console.warn(warning);
    builder.remove_outdated(entries);
    for (const std::string& warning : library.warnings) console.warn(warning);
    fmt::print("{}{} solved, {} unchanged, {} failed.\n", printable(library.summary), solved,
               done - solved, entries.size() - done);
    written.emplace_back("an LTspice symbol for each subcircuit, and its results under parts/");
    print_written(folder, written);
  }
  if (builder.other_failures > 0) return ExitStatus::failure;
  if (builder.bad_inputs > 0) return ExitStatus::bad_input;
  const auto keeps_limits = [](const LibraryEntry& entry) {
    return entry.result->failed_limits.empty();
  };
  return std::ranges::all_of(entries, keeps_limits) ? ExitStatus::done : ExitStatus::limit_failed;
}

}  // namespace stray::cli
