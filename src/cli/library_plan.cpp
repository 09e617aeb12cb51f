#include "cli/library_plan.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "api/origins.h"
#include "geometry/mesher.h"
#include "input/model_json.h"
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

/// −0.25 becomes "m0p25".
std::string spelled(double value) {
  std::string text = fmt::format("{:.10g}", value + 0.0);
  std::erase(text, '+');
  std::ranges::replace(text, '.', 'p');
  std::ranges::replace(text, '-', 'm');
  return text;
}

/// `--set parameters.gap=1` fixes a swept parameter at one value.
bool is_held(const std::string& parameter, const std::vector<std::string>& overrides) {
  return std::ranges::any_of(overrides, [&](const std::string& setting) {
    return lower_case(trimmed(setting.substr(0, setting.find('=')))) ==
           lower_case("parameters." + parameter);
  });
}

/// An entry is named after its values, so that it keeps its name when the sweep grows.
std::vector<LibraryEntry> sweep_of(const Problem& problem,
                                   const std::vector<std::string>& overrides) {
  std::vector<LibraryEntry> entries(1);
  for (const auto& [parameter, swept] : problem.sweep) {
    const auto values =
        is_held(parameter, overrides) ? std::vector{problem.parameters.at(parameter)} : swept;
    std::vector<LibraryEntry> more;
    for (const LibraryEntry& entry : entries) {
      for (const double value : values) {
        more.push_back(entry);
        more.back().name += "_" + parameter + "_" + spelled(value);
        more.back().parameters.emplace_back(parameter, value);
      }
    }
    entries = std::move(more);
  }
  return entries;
}

std::string claim(const std::string& wanted, std::set<std::string>& taken) {
  const std::string stem = netlist::subcircuit_name(distinct_name(wanted)).substr(0, 180);
  std::string name = stem;
  for (int copy = 2; !taken.insert(lower_case(name)).second; ++copy)
    name = fmt::format("{}_{}", stem, copy);
  return name;
}

}  // namespace

std::vector<LibraryEntry> plan_library(const std::vector<fs::path>& models,
                                       const std::vector<std::string>& overrides) {
  std::vector<LibraryEntry> all;
  std::set<fs::path> files;
  std::set<std::string> families, names;
  for (const fs::path& file : models) {
    if (!files.insert(fs::absolute(file).lexically_normal()).second) continue;
    std::string name = file.stem().string();
    std::vector<LibraryEntry> entries;
    try {
      const Problem problem = read_model(file, overrides);
      name = problem.name;
      entries = sweep_of(problem, overrides);
    } catch (const InputError& error) {
      entries = {{.failure = error.what()}};
    }
    const std::string family = claim(name, families);
    for (LibraryEntry& entry : entries) {
      entry.name = claim(family + entry.name, names);
      entry.family = family;
      entry.file = file.string();
      all.push_back(std::move(entry));
    }
  }
  return all;
}

std::string fingerprint(Problem problem) {
  std::string geometry;
  for (const fs::path& file : geometry_files(problem))
    geometry += digest(read_bytes(file, most::cad_bytes));
  if (problem.geometry)
    problem.geometry = problem.file.parent_path() / problem.geometry->filename();
  const std::string board =
      problem.board ? digest(read_bytes(problem.board->board->file, most::board_bytes)) : "";
  problem.sweep.clear();
  return digest(STRAY_VERSION + model_json(problem) + geometry + board);
}

}  // namespace stray::cli
