#include <fmt/core.h>

#include "geometry/mesher/cad_bodies.h"
#include "geometry/mesher/kernel.h"
#include "geometry/mesher/sandbox.h"
#include "geometry/mesher/script/script.h"
#include "geometry/mesher/shapes.h"
#include "geometry/mesher/step/step_file.h"
#include "problem/bounds.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

namespace fs = std::filesystem;

void start_gmsh(const Problem& problem) {
  std::vector<std::string> words{"stray", "-v", "1"};
  for (const auto& [name, value] : problem.parameters)
    words.insert(words.end(), {"-setnumber", name, fmt::format("{}", value)});
  std::vector<char*> arguments;
  for (std::string& word : words) arguments.push_back(word.data());
  gmsh::initialize(static_cast<int>(arguments.size()), arguments.data(), false);
  gmsh::option::setNumber("General.NumThreads", 1);
}

void confine(const Problem& problem) {
  const bool runs_script = problem.geometry && is_script(*problem.geometry);
  if ((runs_script && problem.allow_geo_commands) || enter_sandbox() || !runs_script) return;
  throw InputError(problem.geometry->string() +
                   ": this system has no seccomp, to keep a script from running commands and "
                   "changing files. If you trust the file, pass --allow-geo-commands.");
}

/// IGES files often hold a solid as loose faces.
void sew_faces() {
  Entities healed;
  occ::healShapes(healed, {}, 1e-4, false, false, false, true, true);
  occ::synchronize();
}

/// Removes all that belongs to no solid, and says so if that could be what is left of one.
std::vector<std::string> remove_loose_faces() {
  constexpr size_t fewest_of_a_solid = 3;
  size_t faces = 0;
  for (const int dimension : {2, 1}) {
    Entities loose;
    for (const int tag : tags_of(dimension)) {
      std::vector<int> owners, bounds;
      gmsh::model::getAdjacencies(dimension, tag, owners, bounds);
      if (owners.empty()) loose.emplace_back(dimension, tag);
    }
    if (dimension == 2) faces = loose.size();
    if (loose.empty()) continue;
    occ::remove(loose, true);
    occ::synchronize();
  }
  if (faces < fewest_of_a_solid) return {};
  return {fmt::format("a surface of {} loose faces is no solid", faces)};
}

Workspace load(const Problem& problem, const fs::path& file, std::vector<std::string>& warnings) {
  const std::string ending = ending_of(file);
  if (ending == ".geo" || ending == ".msh") {
    std::vector<fs::path> read = open_in_gmsh(problem, warnings);
    constexpr int by_exception = 2;
    gmsh::option::setNumber("General.AbortOnError", by_exception);
    Entities cad_solids;
    occ::getEntities(cad_solids, 3);
    return {problem.unit, ending == ".geo" && cad_solids.size() == tags_of(3).size(), nullptr,
            std::move(read)};
  }
  if (ending == ".step" || ending == ".stp") return import_step(file, warnings);
  Entities added;
  occ::importShapes(file.string(), added, false, ending == ".brep" ? "brep" : "iges");
  occ::synchronize();
  if (ending != ".brep" && tags_of(3).empty()) sew_faces();
  return {.unit = ending == ".brep" ? problem.unit : 1e-3, .open_solids = remove_loose_faces()};
}

}  // namespace

Workspace open_geometry(const Problem& problem, std::vector<std::string>& warnings) {
  start_gmsh(problem);
  confine(problem);
  if (!problem.geometry)
    return {std::pow(10.0, std::floor(std::log10(extent_of_shapes(problem))) - 1)};
  const fs::path& file = *problem.geometry;
  if (!fs::is_regular_file(file) || fs::file_size(file) > most::cad_bytes)
    read_bytes(file, most::cad_bytes);
  Workspace workspace{};
  try {
    workspace = load(problem, file, warnings);
  } catch (const InputError&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (...) {
    std::string cause;
    gmsh::logger::getLastError(cause);
    throw InputError(
        fmt::format("{}: the file is broken, or its format does not match its ending: {}. Correct "
                    "it or export it again.",
                    file.string(), cause.empty() ? "it cannot be read" : cause));
  }
  Entities cad_solids;
  occ::getEntities(cad_solids, 3);
  if (cad_solids.empty() && tags_of(3).empty()) {
    throw InputError(file.string() +
                     ": the file has no solid. If it has only surfaces, give them a thickness and "
                     "export solids.");
  }
  if (!workspace.survey)
    workspace.survey = [unit = workspace.unit] { return survey_cad(unit, true); };
  return workspace;
}

}  // namespace stray
