#include "input/read_model.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "input/fasthenry/import.h"
#include "input/sections.h"
#include "problem/bounds.h"
#include "stray/error.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray {
namespace {

/// Parameters may use each other, in any order.
class Parameters {
 public:
  Parameters(const Entry& file, std::map<std::string, double>& values) : values_(values) {
    const auto section = file.find("parameters");
    if (!section) return;
    for (const Entry& entry : section->members(most::bodies)) {
      const std::string& name = entry.key();
      const auto is_plain = [](unsigned char c) {
        return std::isalnum(c) != 0 || c == '_' || c >= 0x80;
      };
      if (!std::ranges::all_of(name, is_plain) ||
          std::isdigit(static_cast<unsigned char>(name[0])) != 0 || name == "pi") {
        entry.refuse(
            "this name cannot stand in an expression. Use letters, digits and _, with a letter "
            "first.");
      }
      entries_.emplace(name, entry);
      names.push_back(name);
    }
  }

  double value_of(const std::string& written) {
    const auto number = entries_.contains(written) ? std::nullopt : find_name(names, written);
    const std::string& name = number ? names[*number] : written;
    if (values_.contains(name)) return values_[name];
    if (!entries_.contains(name))
      throw ExpressionError(quote(name) + " is no number and no parameter." +
                            suggestion(name, names));
    if (!pending_.insert(name).second)
      throw ExpressionError(quote(name) + " depends on itself. Give it a number.");
    if (pending_.size() > most::expression_depth)
      throw ExpressionError(fmt::format(
          "parameters lead to later ones beyond the limit of {} steps. Define each before its use.",
          most::expression_depth));
    const double value = entries_.at(name).in_file_units();
    pending_.erase(name);
    return values_[name] = value;
  }

  std::vector<std::string> names;

 private:
  std::map<std::string, Entry> entries_;
  std::map<std::string, double>& values_;
  std::set<std::string> pending_;
};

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
        (is_board_file(entry->text())
             ? " is a board. Name it under `board`."
             : " is of no known kind. Use .step, .stp, .iges, .igs, .brep, .geo or .msh."));
  problem.geometry = file_beside(*entry, problem);
}

void read_sweep(const Entry& file, const std::vector<std::string>& parameters, Problem& problem) {
  const auto sweep = file.find("sweep");
  if (!sweep) return;
  size_t points = 1;
  for (const Entry& entry : sweep->members(most::bodies)) {
    const auto parameter = find_name(parameters, entry.key());
    if (!parameter)
      entry.refuse("there is no such name under `parameters`." +
                   suggestion(entry.key(), parameters));
    std::vector<double> values;
    for (const Entry& item : entry.values(most::sweep_points))
      values.push_back(item.in_file_units());
    if (std::set(values.begin(), values.end()).size() < values.size())
      entry.refuse("a value is given twice. Remove one, or look for a decimal comma.");
    if ((points *= values.size()) > most::sweep_points)
      entry.refuse(fmt::format("the sweep has more than the limit of {} points. Give fewer values.",
                               most::sweep_points));
    problem.sweep.emplace_back(parameters[*parameter], std::move(values));
  }
}

Problem read_document(Problem problem, Node document, std::optional<pcb::Board> board,
                      const std::vector<std::string>& overrides) {
  for (const std::string& setting : overrides) apply_override(document, setting);
  Source source{problem.file.string()};
  const Entry file(document, source);
  file.allow({"name",      "units",   "parameters",  "geometry",    "materials", "bodies",
              "terminals", "ports",   "connect",     "frequencies", "physics",   "conductors",
              "boundary",  "gauge",   "solver",      "skin_effect", "accuracy",  "lumped_at",
              "mesh",      "limits",  "sweep",       "nodes",       "segments",  "planes",
              "joints",    "method",  "filaments",   "board",       "nets",      "region",
              "stackup",   "bridges", "time_budget", "intended",    "$schema"});
  read_name(file, problem);
  read_units(file, problem);
  Parameters parameters(file, problem.parameters);
  source.unit = problem.unit;
  source.parameter = [&](const std::string& name) { return parameters.value_of(name); };
  for (const std::string& name : parameters.names) parameters.value_of(name);
  read_geometry(file, problem);
  const std::vector<Material> materials = read_materials(file, problem);
  read_network(file, materials, problem);
  read_board_keys(file, materials, std::move(board), problem);
  read_bodies(file, materials, problem);
  read_terminals(file, problem);
  read_nets(file, problem);
  read_bridges(file, problem);
  read_settings(file, problem);
  read_limits(file, problem);
  read_sweep(file, parameters.names, problem);
  check_cores(problem);
  if (problem.parameters.empty()) return problem;
  problem.with_parameter = [original = std::make_shared<const Node>(std::move(document)),
                            path = problem.file,
                            used = problem.board](const std::string& name, double value) {
    Node changed = *original;
    for (Node& section : changed.items) {
      if (lower_case(section.key) != "parameters") continue;
      std::ranges::find(section.items, name, &Node::key)->text = fmt::format("{}", value);
    }
    return read_document({.file = path}, std::move(changed),
                         used ? std::optional(*used->board) : std::nullopt, {});
  };
  return problem;
}

}  // namespace

std::filesystem::path file_beside(const Entry& entry, const Problem& problem) {
  std::string name = entry.text();
  std::error_code ignored;
  if (!std::filesystem::exists(problem.file.parent_path() / name, ignored))
    std::ranges::replace(name, '\\', '/');
  std::filesystem::path path = problem.file.parent_path() / name;
  if (!std::filesystem::is_regular_file(path, ignored))
    entry.refuse(
        fmt::format("there is no file {}. The path is relative to the model file.", path.string()));
  return path;
}

bool is_board_file(const std::filesystem::path& file) {
  return ending_of(file) == ".kicad_pcb";
}

bool is_cad_file(const std::filesystem::path& file) {
  return std::set<std::string>{".step", ".stp", ".iges", ".igs", ".brep", ".geo", ".msh"}.contains(
      ending_of(file));
}

Problem parse_model(const std::string& text, const std::filesystem::path& path,
                    const std::vector<std::string>& overrides) {
  Problem problem;
  problem.file = path;
  Node document = ending_of(path) == ".inp"
                      ? import_fasthenry(text, path.string(), problem.warnings)
                      : parse_yaml(text, path.string());
  if (document.kind != Node::Kind::map) {
    throw InputError(path.string() +
                     ": this is no model file. One has `units`, `bodies` and `terminals`; `stray "
                     "inspect` writes a first one from a CAD file.");
  }
  return read_document(std::move(problem), std::move(document), std::nullopt, overrides);
}

Problem model_of_board(pcb::Board&& board, Node document,
                       const std::vector<std::string>& overrides) {
  Problem problem;
  problem.file = board.file;
  return read_document(std::move(problem), std::move(document), std::move(board), overrides);
}

Problem read_model(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  if (is_cad_file(file)) {
    throw InputError(
        fmt::format("{0}: this is geometry, which names no materials or terminals. `stray inspect "
                    "{0}` writes a model file for it.",
                    file.string()));
  }
  if (is_board_file(file)) {
    throw InputError(fmt::format(
        "{0}: this is a board, which names no terminals. Add `--loop C1,Q1,Q2` or `--nets VIN,GND` "
        "to `stray extract`, or let `stray inspect {0}` write a model file.",
        file.string()));
  }
  return parse_model(read_text(file, most::model_bytes), file, overrides);
}

}  // namespace stray
