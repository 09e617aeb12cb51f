#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "input/document/document.h"
#include "inspect/named_materials.h"
#include "inspect/output.h"
#include "stray/netlist/circuit.h"
#include "stray/text.h"

namespace stray::report {
namespace {

std::string size_text(const Problem& problem, const SurveySolid& solid) {
  const Eigen::Vector3d size = solid.box().sizes() / problem.unit;
  return fmt::format("{:.3g} x {:.3g} x {:.3g} {}", size[0], size[1], size[2], problem.unit_name);
}

std::string terminal_line(const Inspection& inspection, size_t number) {
  const Problem& problem = inspection.problem;
  const Terminal& terminal = problem.terminals[number];
  if (const auto* cut = std::get_if<FacesInBox>(&terminal.faces))
    return fmt::format("  {}: {{in_box: {}}}  # at the mould\n", terminal.name,
                       box_text(problem, {vector_of(cut->box.low), vector_of(cut->box.high)}));
  std::map<int, const SurveyFace*> faces;
  for (const SurveySolid& solid : inspection.survey.solids) {
    for (const SurveyFace& face : solid.faces) {
      if (std::ranges::count(inspection.terminals[number].faces.ids, face.id) > 0)
        faces[face.id] = &face;
    }
  }
  if (faces.empty()) return "";
  std::vector<std::string> points;
  std::vector<int> ids;
  double area = 0;
  for (const auto& [id, face] : faces) {
    points.push_back(point_text(problem, *face)), ids.push_back(id);
    area += face->area / (problem.unit * problem.unit);
  }
  const bool is_list = faces.size() > 1;
  return fmt::format("  {}: {{at: {}}}  # face{} {}, {:.3g} {}^2\n", terminal.name,
                     is_list ? fmt::format("[{}]", fmt::join(points, ", ")) : points[0],
                     is_list ? "s" : "", fmt::join(ids, " "), area, problem.unit_name);
}

std::string material_lines(const Problem& problem) {
  std::string text;
  for (const Material& material : materials_where(problem, is_typical)) {
    std::vector<std::string> values;
    if (material.is_metal())
      values.push_back(fmt::format("conductivity: {:g}", material.conductivity));
    if (material.permeability != 1)
      values.push_back(fmt::format("permeability: {:g}", material.permeability));
    if (material.permittivity != 1)
      values.push_back(fmt::format("permittivity: {:g}", material.permittivity));
    text += fmt::format("  {}: {{{}}}\n", material.name, fmt::join(values, ", "));
  }
  if (text.empty())
    return "# A magnetic core needs a material of its own: `materials: {ferrite: {permeability: "
           "800}}`.\n";
  return "# These values are only typical. Replace them with those of the data "
         "sheet.\nmaterials:\n" +
         text + "\n";
}

std::string body_lines(const Inspection& inspection) {
  const Problem& problem = inspection.problem;
  std::map<std::string, int> uses;
  for (const SurveySolid& solid : inspection.survey.solids) ++uses[solid.name];
  std::string text;
  for (int k = 0; const SurveySolid& solid : inspection.survey.solids) {
    // A name survives a change of the CAD file, and a number may not.
    const bool by_name = uses[solid.name] == 1 && solid.name == netlist::legal_name(solid.name) &&
                         solid.name[0] > '9' && lower_case(solid.name) != "all";
    const Body& body = problem.bodies[solid.body];
    const auto mould = inspection.moulds.find(k++);
    const std::string box =
        mould == inspection.moulds.end() ? "" : box_text(problem, mould->second.box);
    text +=
        fmt::format("  {}: {{material: {}, solid: {}{}}}  # {}\n", body.name, body.material.name,
                    by_name ? yaml_scalar(solid.name) : std::to_string(solid.id),
                    box.empty() ? "" : ", holes: [{box: " + box + "}]", size_text(problem, solid));
    if (!box.empty())
      text += fmt::format(
          "  {}-mould: {{material: epoxy, box: {}}}  # in place of what `holes` cuts away\n",
          body.name, box);
  }
  return text;
}

}  // namespace

std::string path_from(const std::filesystem::path& folder, const std::filesystem::path& file) {
  const auto whole = canonical(absolute(file).parent_path()) / file.filename();
  const auto relative = whole.lexically_relative(weakly_canonical(absolute(folder)));
  // A path that climbs to the root breaks when the folder moves, and gains nothing.
  return (relative.string().ends_with("../" + whole.relative_path().string()) ? whole : relative)
      .string();
}

std::string starter_model(const Inspection& inspection, const std::filesystem::path& folder) {
  const Problem& problem = inspection.problem;
  std::string text = fmt::format(
      "# A first model, by `stray inspect`. The materials and terminals are guesses: check them.\n"
      "name: {}\nunits: {}\ngeometry: {}\n\n{}# Metals: copper, aluminium, brass, gold, ... "
      "Insulators: nylon, epoxy, fr4, alumina, ...\n"
      "# Metal that touches is one conductor. A solid that is not listed is left out.\nbodies:\n",
      yaml_scalar(problem.name), problem.unit_name,
      yaml_scalar(path_from(folder, *problem.geometry)), material_lines(problem));
  text +=
      body_lines(inspection) +
      "\n# The subcircuit's pins, in this order: here, each conductor's bolt holes or far ends.\n"
      "# For another, click its face on the page beside this file, and paste the line.\n"
      "terminals:\n";
  for (size_t k = 0; k < problem.terminals.size(); ++k) text += terminal_line(inspection, k);
  return text +
         "\n# The defaults:\n"
         "# frequencies: {from: 1 kHz, to: 1 GHz, per_decade: 10}\n"
         "# physics: darwin  # R, L and C; mqs gives R and L alone, and is faster\n"
         "# accuracy: 1%\n";
}

}  // namespace stray::report
