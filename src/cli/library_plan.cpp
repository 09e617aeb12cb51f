#include "cli/library_plan.h"

#include <fmt/core.h>

#include <algorithm>
#include <regex>
#include <set>

#include "api/origins.h"
#include "api/pipeline.h"
#include "cli/extract.h"
#include "geometry/mesher.h"
#include "input/model_json.h"
#include "input/pcb/read_board.h"
#include "input/read_model.h"
#include "problem/bounds.h"
#include "problem/pcb/board.h"
#include "stray/detail/digest.h"
#include "stray/error.h"
#include "stray/netlist/circuit.h"
#include "stray/text.h"

namespace stray::cli {
namespace {

namespace fs = std::filesystem;
using report::LibraryEntry;

/// `--set parameters.gap=1` fixes a swept parameter at one value, and so for any other key.
bool is_held(const std::string& key, const std::vector<std::string>& overrides) {
  return std::ranges::any_of(overrides, [&](const std::string& setting) {
    return lower_case(trimmed(setting.substr(0, setting.find('=')))) == lower_case(key);
  });
}

std::string full_key(const SweepAxis& axis) {
  return axis.is_parameter ? "parameters." + axis.key : axis.key;
}

/// An entry is named after its values, so that it keeps its name when the sweep grows.
std::vector<LibraryEntry> sweep_of(const Problem& problem,
                                   const std::vector<std::string>& overrides) {
  std::vector<SweepAxis> axes;
  for (SweepAxis axis : problem.sweep) {
    if (is_held(full_key(axis), overrides)) {
      if (!axis.is_parameter) continue;
      axis.values = {axis.usual = problem.parameters.at(axis.key)};
    }
    axes.push_back(std::move(axis));
  }
  std::vector<LibraryEntry> entries{{.axes = std::make_shared<std::vector<SweepAxis>>(axes)}};
  for (size_t k = 0; k < axes.size(); ++k) {
    const SweepAxis& axis = axes[k];
    std::vector<LibraryEntry> more;
    for (const LibraryEntry& entry : entries) {
      for (const double value : axis.values) {
        LibraryEntry& own = more.emplace_back(entry);
        own.values.push_back(value);
        const std::string text = own.value_text(k);
        own.name += "_" + (axis.words.empty() ? axis.name + "_" + netlist::spelled(value) : text);
        own.settings.push_back(full_key(axis) + "=" + yaml_scalar(text));
      }
    }
    entries = std::move(more);
  }
  return entries;
}

/// A name also takes those of its other subcircuits.
std::string claim(const std::string& wanted, std::set<std::string>& taken) {
  const std::string stem = netlist::subcircuit_name(distinct_name(wanted)).substr(0, 180);
  const std::array endings{"", "_lumped", "_assembled"};
  std::string name = stem;
  const auto is_taken = [&](const char* ending) {
    return taken.contains(lower_case(name) + ending);
  };
  for (int copy = 2; std::ranges::any_of(endings, is_taken); ++copy)
    name = fmt::format("{}_{}", stem, copy);
  for (const char* ending : endings) taken.insert(lower_case(name) + ending);
  return name;
}

}  // namespace

bool is_data_file(const fs::path& file) {
  static const std::regex endings(R"(\.([syz]\d{1,4}p|ts|csv|tsv|txt|mat))");
  return std::regex_match(ending_of(file), endings);
}

std::vector<LibraryEntry> plan_library(const LibraryOptions& options) {
  const pcb::Request request = request_of(options);
  if ((!request.loop.empty() || !request.nets.empty()) &&
      std::ranges::none_of(options.models, pcb::is_board_file))
    throw InputError(
        "`--loop` and `--nets` are for a .kicad_pcb file. A model file names its own `terminals`.");
  std::vector<LibraryEntry> all;
  std::set<fs::path> files;
  std::set<std::string> names;
  for (const fs::path& file : options.models) {
    if (!files.insert(fs::absolute(file).lexically_normal()).second) continue;
    std::string name = file.stem().string();
    std::vector<LibraryEntry> entries(1);
    try {
      if (!is_data_file(file) && !pcb::is_board_file(file)) {
        const Problem problem = read_model(file, options.overrides);
        name = problem.name;
        entries = sweep_of(problem, options.overrides);
      }
    } catch (const InputError& error) {
      entries[0].failure = error.what();
    }
    const std::string family = claim(name, names);
    for (LibraryEntry& entry : entries) {
      entry.name = entry.name.empty() ? family : claim(family + entry.name, names);
      entry.family = family;
      entry.file = file.string();
      all.push_back(std::move(entry));
    }
  }
  return all;
}

Problem problem_of(const LibraryEntry& entry, const LibraryOptions& options) {
  ExtractSettings settings{options.overrides, options.allow_geo_commands};
  std::ranges::copy(entry.settings, std::back_inserter(settings.overrides));
  const pcb::Request request = request_of(options);
  Problem problem =
      pcb::is_board_file(entry.file) && !(request.loop.empty() && request.nets.empty())
          ? load_board(entry.file, request, settings).problem
          : load_model(entry.file, settings);
  problem.name = entry.name;
  for (size_t k = 0; k < entry.values.size(); ++k) {
    const SweepAxis& axis = (*entry.axes)[k];
    problem.sweep_point +=
        fmt::format("{}{} = {}{}", k == 0 ? "" : ", ", axis.name, entry.value_text(k),
                    axis.unit.empty() ? "" : " " + axis.unit);
  }
  return problem;
}

std::string fingerprint(Problem problem) {
  std::vector<fs::path> files = geometry_files(problem);
  if (problem.board) files.push_back(problem.board->board->file);
  for (const CircuitPart& part : problem.assembly.parts) {
    if (part.file) files.push_back(*part.file);
  }
  std::string contents;
  for (const fs::path& file : files)
    contents += digest(read_bytes(file, std::max(most::cad_bytes, most::board_bytes)));
  if (problem.geometry)
    problem.geometry = problem.file.parent_path() / problem.geometry->filename();
  problem.sweep.clear();
  return digest(STRAY_VERSION + model_json(problem) + contents);
}

std::string data_fingerprint(const fs::path& file) {
  return digest(STRAY_VERSION + file.filename().string() +
                digest(read_bytes(file, most::cad_bytes)));
}

}  // namespace stray::cli
