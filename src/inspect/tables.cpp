#include <fmt/format.h>

#include <algorithm>

#include "driver/wiring.h"
#include "inspect/output.h"
#include "stray/text.h"

namespace stray::report {
namespace {

std::string size_text(const Problem& problem, const Eigen::AlignedBox3d& box) {
  const Eigen::Vector3d size = box.sizes() / problem.unit;
  return fmt::format("{:.4g} × {:.4g} × {:.4g} {}", size[0], size[1], size[2], problem.unit_name);
}

std::string measure_text(const Problem& problem, double value, int power) {
  return fmt::format("{:.4g} {}{}", value / std::pow(problem.unit, power), problem.unit_name,
                     power == 2 ? "²" : "³");
}

std::string conductor_name(const Inspection& inspection, int conductor) {
  return conductor < 0 ? "–" : inspection.conductors[conductor].name;
}

std::string caption(const Inspection& inspection, const std::string& title, const char* guessed) {
  return inspection.is_guess ? fmt::format("{} ({})", title, guessed) : title;
}

Table solids_table(const Inspection& inspection) {
  const Problem& problem = inspection.problem;
  Table table{caption(inspection, "Solids", "the materials are guesses"),
              {"Solid", "Name", "Body", "Material", "Conductor", "Size", "Volume", "Faces"}};
  for (int k = 0; const SurveySolid& solid : inspection.survey.solids) {
    const Body& body = problem.bodies[solid.body];
    table.rows.push_back({std::to_string(solid.id), words(solid.name.empty() ? "–" : solid.name),
                          words(body.name), words(body.material.name),
                          words(conductor_name(inspection, inspection.conductor_of[k++])),
                          size_text(problem, solid.box()), measure_text(problem, solid.volume, 3),
                          std::to_string(solid.faces.size())});
  }
  return table;
}

Table terminals_table(const Inspection& inspection) {
  constexpr size_t most_faces = 6;
  Table table{
      caption(inspection, "Terminals", "guessed: each conductor's bolt holes, or its far ends"),
      {"Terminal", "Conductor", "Faces"}};
  for (size_t k = 0; const auto& [faces, conductor] : inspection.terminals) {
    const auto last = faces.ids.begin() + std::min(faces.ids.size(), most_faces);
    const std::string list =
        fmt::format("{}{}{}", faces.patches.empty() ? "" : "a patch on ",
                    fmt::join(faces.ids.begin(), last, ", "), last == faces.ids.end() ? "" : ", …");
    table.rows.push_back({inspection.problem.terminals[k++].name,
                          words(conductor_name(inspection, conductor)),
                          words(!faces.ids.empty()    ? list
                                : inspection.is_guess ? "the cut at the mould"
                                                      : "NOT FOUND")});
  }
  return table;
}

Table ports_table(const Inspection& inspection) {
  Table table{inspection.problem.ports.empty() ? "Ports (the default ones)" : "Ports",
              {"Port", "From", "To"}};
  for (const Port& port : inspection.ports) {
    table.rows.push_back({port.name, words(terminal_name(inspection.problem, port.from)),
                          words(terminal_name(inspection.problem, port.to))});
  }
  return table;
}

Table shorts_table(const Problem& problem) {
  Table table{"Shorted for the ports", {"Terminals"}};
  for (const Connection& connection : problem.connections) {
    std::vector<std::string> names;
    for (const int terminal : connection.terminals)
      names.push_back(terminal_name(problem, terminal));
    table.rows.push_back({words(fmt::format("{}", fmt::join(names, ", ")))});
  }
  return table;
}

std::string facing(const SurveyFace& face) {
  if (!face.flat) return "curved";
  int axis = 0;
  if (face.normal.cwiseAbs().maxCoeff(&axis) < 0.9999) return "oblique";
  return {face.normal[axis] > 0 ? '+' : '-', "xyz"[axis]};
}

std::string counted(size_t count, const char* noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace

std::vector<Table> model_tables(const Inspection& inspection) {
  return {solids_table(inspection), terminals_table(inspection), ports_table(inspection),
          shorts_table(inspection.problem)};
}

Table faces_table(const Inspection& inspection, int number) {
  const SurveySolid& solid = inspection.survey.solids[number];
  Table table{
      fmt::format("Faces of solid {}, {}", solid.id, quote(inspection.body_of(number).name)),
      {"Face", "Area", "Facing", "A point on it"}};
  for (const SurveyFace& face : solid.faces) {
    table.rows.push_back({std::to_string(face.id), measure_text(inspection.problem, face.area, 2),
                          words(facing(face)), words(point_text(inspection.problem, face))});
  }
  return table;
}

std::string overview(const Inspection& inspection) {
  return fmt::format("{}, {}, {}", counted(inspection.survey.solids.size(), "solid"),
                     counted(inspection.conductors.size(), "conductor"),
                     size_text(inspection.problem, inspection.survey.box()));
}

std::string inspect_listing(const Inspection& inspection) {
  std::string text;
  for (int k = 0; k < inspection.survey.solids.size(); ++k)
    text += as_text(faces_table(inspection, k));
  // The summary comes last, where it stays on the screen.
  text +=
      fmt::format("{}: {}\n\n", inspection.problem.file.filename().string(), overview(inspection));
  for (const Table& table : model_tables(inspection)) text += as_text(table);
  return text;
}

}  // namespace stray::report
