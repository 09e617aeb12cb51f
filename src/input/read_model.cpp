#include "input/read_model.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "input/cores/cores.h"
#include "input/fasthenry/import.h"
#include "input/model_json.h"
#include "input/parameters.h"
#include "input/pcb/read_board.h"
#include "input/sections.h"
#include "input/studies/read_studies.h"
#include "problem/bounds.h"
#include "stray/error.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray {
namespace {

void read_units(const Entry& file, Problem& problem) {
  const auto units = file.find("units");
  if (!units) file.refuse("`units` is missing. Add `units: mm`, or m, cm, um, mil or in.");
  const auto metres = length_unit(units->text());
  if (!metres)
    units->refuse("unknown unit " + quote(units->text()) + ". Use m, cm, mm, um, mil or in.");
  problem.unit = *metres;
  problem.unit_name = lower_case(units->text());
}

void read_name(const Entry& file, Problem& problem) {
  const auto name = file.find("name");
  problem.name = name ? name->text() : problem.file.stem().string();
  const auto is_bad = [](unsigned char c) { return c < ' ' || c == '/' || c == '\\'; };
  if (problem.name.empty() || problem.name.size() > 200 ||
      std::ranges::any_of(problem.name, is_bad)) {
    name.value_or(file).refuse(
        "the results are named after " + quote(problem.name) +
        ", which cannot be a file's name. Give a `name` of 1 to 200 bytes without slashes.");
  }
}

void read_geometry(const Entry& file, Problem& problem) {
  const auto entry = file.find("geometry");
  if (!entry) return;
  if (!is_cad_file(entry->text()))
    entry->refuse(
        quote(entry->text()) +
        (pcb::is_board_file(entry->text())
             ? " is a board. Name it under `board`."
             : " has an unknown file ending. Use .step, .stp, .iges, .igs, .brep, .geo or .msh."));
  problem.geometry = entry->file();
}

/// `problem` has the file's name, and may have its board. `earlier` has materials that are fitted.
Problem read_document(Problem problem, Node document, const std::vector<std::string>& overrides,
                      const std::vector<Material>& earlier = {}) {
  for (const std::string& setting : overrides) apply_override(document, setting);
  Source source{problem.file.string()};
  const Entry file(document, source);
  file.allow({"name",      "units",       "parameters",  "geometry",    "materials", "bodies",
              "terminals", "ports",       "connect",     "frequencies", "physics",   "conductors",
              "boundary",  "gauge",       "solver",      "skin_effect", "accuracy",  "lumped_at",
              "mesh",      "limits",      "sweep",       "nodes",       "segments",  "planes",
              "joints",    "method",      "filaments",   "board",       "nets",      "region",
              "stackup",   "bridges",     "time_budget", "intended",    "parts",     "loops",
              "packages",  "temperature", "etch",        "chassis",     "studies",   "$schema"});
  read_name(file, problem);
  read_units(file, problem);
  source.unit = problem.unit;
  Parameters parameters(document, source);
  for (const std::string& name : parameters.names)
    problem.parameters[name] = parameters.value_of(name);
  read_geometry(file, problem);
  read_band(file, problem);
  const std::vector<Material> materials = read_materials(file, problem, earlier);
  read_network(file, materials, problem);
  read_board_keys(file, materials, problem);
  read_bodies(file, materials, problem);
  read_surroundings(file, materials, problem);
  read_terminals(file, problem);
  read_settings(file, problem);
  read_studies(file, problem);
  problem.study_keys = keys_json(file, {"studies"});
  read_nets(file, problem);
  read_bridges(file, problem);
  read_sweep(file, problem);
  check_cores(problem);
  if (problem.chassis && problem.boundary.kind == BoundaryKind::magnetic)
    file.at("chassis").refuse("a magnetic wall has no `ref`. Remove `boundary` or `chassis`.");
  if (!problem.assembly.parts.empty()) {
    problem.assembly.keys = keys_json(file, {"packages", "parts", "loops"});
    problem.with_overrides = [document, path = problem.file, board = problem.board,
                              materials](const std::vector<std::string>& more) {
      return read_document({.file = path, .board = board}, document, more, materials);
    };
  }
  if (problem.parameters.empty()) return problem;
  problem.with_parameter = [original = std::make_shared<const Node>(std::move(document)),
                            path = problem.file, board = problem.board,
                            materials](const std::string& name, double value) {
    Node changed = *original;
    for (Node& section : changed.items) {
      if (lower_case(section.key) != "parameters") continue;
      std::ranges::find(section.items, name, &Node::key)->text = fmt::format("{}", value);
    }
    return read_document({.file = path, .board = board}, std::move(changed), {}, materials);
  };
  return problem;
}

}  // namespace

bool is_cad_file(const std::filesystem::path& file) {
  return std::set<std::string>{".step", ".stp", ".iges", ".igs", ".brep", ".geo", ".msh"}.contains(
      ending_of(file));
}

Problem parse_model(const std::string& text, const std::filesystem::path& path,
                    const std::vector<std::string>& overrides) {
  Problem problem{.file = path};
  Node document = ending_of(path) == ".inp"
                      ? import_fasthenry(text, path.string(), problem.warnings)
                      : parse_yaml(text, path.string());
  if (document.kind != Node::Kind::map) {
    throw InputError(path.string() +
                     ": this is not a model file, which has `units`, `bodies` and `terminals`; "
                     "`stray inspect` writes a first one from a CAD file.");
  }
  return read_document(std::move(problem), std::move(document), overrides);
}

Problem model_of_document(Node document, const std::filesystem::path& file,
                          const std::vector<std::string>& overrides) {
  return read_document({.file = file}, std::move(document), overrides);
}

Problem model_of_board(pcb::Board&& board, Node document,
                       const std::vector<std::string>& overrides) {
  Problem problem{.file = board.file};
  problem.board = BoardUse{std::make_shared<pcb::Board>(std::move(board))};
  return read_document(std::move(problem), std::move(document), overrides);
}

Problem read_model(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  if (is_cad_file(file)) {
    throw InputError(
        fmt::format("{0}: this is geometry, which names no materials or terminals. `stray inspect "
                    "{0}` writes a model file for it.",
                    file.string()));
  }
  if (pcb::is_board_file(file)) {
    throw InputError(
        fmt::format("{0}: this is a board, which names no terminals. Let `stray review {0}` find "
                    "its loops, or add "
                    "`--loop C1,Q1,Q2` or `--nets VIN,GND` to `stray extract` or `stray library`.",
                    file.string()));
  }
  return parse_model(read_text(file, most::model_bytes), file, overrides);
}

}  // namespace stray
