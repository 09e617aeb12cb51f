#include "geometry/mesher/script/script.h"

#include <fmt/format.h>
#include <gmsh.h>

#include <algorithm>
#include <fstream>
#include <set>

#include "geometry/mesher/script/script_files.h"
#include "geometry/mesher/script/script_outline.h"
#include "problem/bounds.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

using Assignment = ScriptOutline::Assignment;

ScriptOutline outline_of(const std::vector<std::string>& files) {
  ScriptOutline outline;
  for (const std::string& file : files) {
    if (is_script(file)) outline.add(read_bytes(file, most::cad_bytes), file);
  }
  return outline;
}

/// This only names the line. It is the sandbox that stops a command.
void refuse_calls(const Problem& problem, const ScriptOutline& outline) {
  for (const auto& [place, command, always] : outline.calls) {
    if (command == "Exit" && always)
      throw InputError(place + ": Exit would end Gmsh before it has meshed. Remove the line.");
    if (command == "Exit" || problem.allow_geo_commands) continue;
    throw InputError(
        place +
        ": this line runs a shell command. If you trust the file, pass --allow-geo-commands.");
  }
}

/// Gmsh 4.8 has no call that reads a script's variable, so a second script hands it over.
std::optional<double> value_in_script(const std::string& name) {
  const Descriptor script = memory_file(
      fmt::format("If (Exists(StringToName[\"{0}\"]))\nIf (#StringToName[\"{0}\"]() > 0)\n"
                  "SetNumber(\"stray/{0}\", StringToName[\"{0}\"](0));\nEndIf\nEndIf\n",
                  name));
  gmsh::merge(script.path());
  std::vector<double> values;
  gmsh::onelab::getNumber("stray/" + name, values);
  return values.empty() ? std::nullopt : std::optional(values[0]);
}

[[noreturn]] void refuse_overruling(const std::string& place, const std::string& name,
                                    double wanted) {
  throw InputError(
      fmt::format("{0}: the script sets `{1}` itself, which overrides the {2:g} of the model's "
                  "`parameters`. Write `DefineConstant[{1} = VALUE];` there, which lets the model "
                  "override it, or rename one of the two.",
                  place, name, wanted));
}

void refuse_own_numbers(const Problem& problem, const ScriptOutline& outline) {
  for (const Assignment& own : outline.assignments) {
    const auto given = problem.parameters.find(own.name);
    if (given != problem.parameters.end() && own.always && !own.from_itself && own.number &&
        *own.number != given->second)
      refuse_overruling(own.place, own.name, given->second);
  }
}

/// Finds what the outline cannot tell: values that are computed, or set in a branch.
void check_last_values(const Problem& problem, const ScriptOutline& outline,
                       std::vector<std::string>& warnings) {
  for (const auto& [name, wanted] : problem.parameters) {
    const std::optional<double> last = value_in_script(name);
    if (!last || *last == wanted) continue;
    const Assignment* change = nullptr;
    for (const Assignment& own : outline.assignments) {
      if (own.name != name || own.only_if_missing) continue;
      if (!own.from_itself) refuse_overruling(own.place, name, wanted);
      change = &own;
    }
    if (change == nullptr) refuse_overruling(problem.geometry->string(), name, wanted);
    warnings.push_back(fmt::format("{}: the script changes the model's `{}` from {:g} to {:g}.",
                                   change->place, name, wanted, *last));
  }
}

/// Passes on Gmsh's own warnings, and its errors where the script has told it to go on after one.
void pass_on_log(const Problem& problem, std::vector<std::string>& warnings) {
  constexpr std::string_view label = "Warning: ";
  constexpr size_t most_shown = 3;
  std::string error;
  gmsh::logger::getLastError(error);
  if (!error.empty()) throw std::runtime_error(error);
  std::vector<std::string> log;
  gmsh::logger::get(log);
  std::erase_if(log, [&](const std::string& line) { return !line.starts_with(label); });
  for (size_t k = 0; k < std::min(log.size(), most_shown); ++k) {
    warnings.push_back(
        fmt::format("{}: Gmsh warns: {}", problem.geometry->string(), log[k].substr(label.size())));
  }
  if (log.size() > most_shown)
    warnings.back() += fmt::format(" (and {} more)", log.size() - most_shown);
}

void warn_of_writes(const Problem& problem, std::vector<std::string> files,
                    std::vector<std::string>& warnings) {
  constexpr size_t most_named = 3;
  if (files.empty()) return;
  if (const size_t count = files.size(); count > most_named) {
    files.resize(most_named);
    files.push_back(fmt::format("and {} more", count - most_named));
  }
  warnings.push_back(
      fmt::format("{}: what the script writes is not saved: {}. If you trust the file and need "
                  "that, pass --allow-geo-commands.",
                  problem.geometry->string(), fmt::join(files, ", ")));
}

}  // namespace

bool is_script(const std::filesystem::path& file) {
  static const std::set<std::string> data{".step", ".stp", ".iges", ".igs", ".brep",
                                          ".xao",  ".stl", ".ply",  ".vtk", ".unv",
                                          ".mesh", ".med", ".cgns"};
  const std::string ending = ending_of(file);
  return ending == ".geo" || (!data.contains(ending) && std::ifstream(file).peek() != '$');
}

std::vector<std::filesystem::path> open_in_gmsh(const Problem& problem,
                                                std::vector<std::string>& warnings) {
  const auto checked_outline = [&](const std::vector<std::string>& files) {
    ScriptOutline outline = outline_of(files);
    refuse_calls(problem, outline);
    refuse_own_numbers(problem, outline);
    return outline;
  };
  checked_outline({problem.geometry->string()});
  constexpr int errors_and_warnings = 2;
  gmsh::option::setNumber("General.Verbosity", errors_and_warnings);
  gmsh::logger::start();
  ScriptFiles files(problem.allow_geo_commands);
  try {
    gmsh::open(problem.geometry->string());
  } catch (...) {
    // A command that was stopped in an included file may be the cause.
    checked_outline(files.read());
    throw;
  }
  const std::vector<std::string> read = files.read();
  const ScriptOutline outline = checked_outline(read);
  pass_on_log(problem, warnings);
  gmsh::logger::stop();
  if (is_script(*problem.geometry)) check_last_values(problem, outline, warnings);
  warn_of_writes(problem, files.kept_in_memory(), warnings);
  std::vector<std::filesystem::path> on_disk{*problem.geometry};
  // The libraries look at the system's state under these two.
  std::ranges::copy_if(read, std::back_inserter(on_disk), [](const std::string& name) {
    return !name.starts_with("/proc/") && !name.starts_with("/sys/") &&
           std::filesystem::is_regular_file(name);
  });
  return on_disk;
}

}  // namespace stray
