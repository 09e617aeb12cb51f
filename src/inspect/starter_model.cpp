#include "inspect/starter_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "geometry/survey/far_ends.h"
#include "input/document.h"
#include "inspect/named_materials.h"
#include "problem/bounds.h"
#include "stray/netlist/circuit.h"
#include "stray/text.h"

namespace stray::report {
namespace {

/// Quoted where YAML needs that.
std::string scalar(const std::string& text) {
  return std::string(trimmed(yaml_text(Node::scalar(text))));
}

std::string size_text(const Problem& problem, const SurveySolid& solid) {
  const Eigen::Vector3d size = solid.box().sizes() / problem.unit;
  return fmt::format("{:.3g} x {:.3g} x {:.3g} {}", size[0], size[1], size[2], problem.unit_name);
}

std::string terminal_line(const Problem& problem, const std::string& name, const End& faces) {
  std::vector<std::string> points;
  std::vector<int> ids;
  double area = 0;
  for (const SurveyFace* face : faces) {
    points.push_back(point_text(problem, *face)), ids.push_back(face->id);
    area += face->area / (problem.unit * problem.unit);
  }
  const bool is_list = faces.size() > 1;
  return fmt::format("  {}: {{at: {}}}  # face{} {}, {:.3g} {}^2\n", name,
                     is_list ? fmt::format("[{}]", fmt::join(points, ", ")) : points[0],
                     is_list ? "s" : "", fmt::join(ids, " "), area, problem.unit_name);
}

std::string terminal_text(const Inspection& inspection, size_t number) {
  const std::vector<int>& ids = inspection.terminals[number].faces.ids;
  std::map<int, const SurveyFace*> by_id;
  for (const SurveySolid& solid : inspection.survey.solids) {
    for (const SurveyFace& face : solid.faces) {
      if (std::ranges::count(ids, face.id) > 0) by_id[face.id] = &face;
    }
  }
  End faces;
  for (const auto& entry : by_id) faces.push_back(entry.second);
  return faces.empty()
             ? ""
             : terminal_line(inspection.problem, inspection.problem.terminals[number].name, faces);
}

/// It holds the lead's section, which may bulge beyond its facets, and none of its sides.
Eigen::AlignedBox3d about_cut(const Eigen::AlignedBox3d& cut) {
  const double size = cut.diagonal().norm();
  const double step = std::pow(10.0, std::floor(std::log10(0.01 * size)));
  const Eigen::Array3d margin =
      (cut.sizes().array() > 0).select(Eigen::Array3d::Constant(0.05 * size), step / 2);
  return {Eigen::Vector3d(step * ((cut.min().array() - margin) / step).floor()),
          Eigen::Vector3d(step * ((cut.max().array() + margin) / step).ceil())};
}

/// Each lead's far end, and its section at the mould.
std::string lead_terminals(const Inspection& inspection) {
  const Problem& problem = inspection.problem;
  std::string text;
  size_t count = problem.terminals.size(), number = 0;
  for (const auto& entry : inspection.moulds) {
    for (const Lead& lead : entry.second.leads) {
      const End end = far_end(lead);
      if (end.empty() || lead.cuts.empty()) continue;
      if ((count += 2) > most::terminals)
        return text +
               fmt::format("  # A model has at most {} terminals, so the other leads got none.\n",
                           most::terminals);
      const auto& cut = *std::ranges::max_element(
          lead.cuts, {}, [](const auto& box) { return box.diagonal().norm(); });
      text += terminal_line(problem, fmt::format("lead{}_a", ++number), end);
      text += fmt::format("  lead{}_b: {{in_box: {}}}  # at the mould\n", number,
                          box_text(problem, about_cut(cut)));
    }
  }
  return text;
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
    // A name outlasts a change of the CAD file, which a number may not.
    const bool by_name = uses[solid.name] == 1 && solid.name == netlist::legal_name(solid.name) &&
                         solid.name[0] > '9' && lower_case(solid.name) != "all";
    const Body& body = problem.bodies[solid.body];
    const auto mould = inspection.moulds.find(k++);
    const std::string box =
        mould == inspection.moulds.end() ? "" : box_text(problem, mould->second.box);
    text +=
        fmt::format("  {}: {{material: {}, solid: {}{}}}  # {}\n", body.name, body.material.name,
                    by_name ? scalar(solid.name) : std::to_string(solid.id),
                    box.empty() ? "" : ", holes: [{box: " + box + "}]", size_text(problem, solid));
    if (!box.empty())
      text += fmt::format(
          "  {}-mould: {{material: epoxy, box: {}}}  # in place of what `holes` cuts away\n",
          body.name, box);
  }
  return text;
}

}  // namespace

std::string starter_model(const Inspection& inspection, const std::filesystem::path& folder) {
  const Problem& problem = inspection.problem;
  // A path that climbs to the root breaks when the folder moves, and gains nothing.
  const auto geometry =
      std::filesystem::canonical(std::filesystem::absolute(*problem.geometry).parent_path()) /
      problem.geometry->filename();
  const auto home = std::filesystem::weakly_canonical(std::filesystem::absolute(folder));
  const bool related = *std::next(geometry.begin()) == *home.relative_path().begin();
  std::string text = fmt::format(
      "# A first model, by `stray inspect`. The materials and terminals are guesses: check them.\n"
      "name: {}\nunits: {}\ngeometry: {}\n\n{}"
      "# Metals: copper, aluminium, brass, gold, ... Insulators: nylon, epoxy, fr4, alumina, ...\n"
      "# Metal that touches is one conductor. A solid that is not listed is left out.\nbodies:\n",
      scalar(problem.name), problem.unit_name,
      scalar((related ? geometry.lexically_relative(home) : geometry).string()),
      material_lines(problem));
  text +=
      body_lines(inspection) +
      "\n# The subcircuit's pins, in this order: here, each conductor's bolt holes or far ends.\n"
      "# For another, click its face on the page beside this file, and paste the line.\n"
      "terminals:\n";
  for (size_t k = 0; k < problem.terminals.size(); ++k) text += terminal_text(inspection, k);
  return text + lead_terminals(inspection) +
         "\n# The defaults:\n"
         "# frequencies: {from: 1 kHz, to: 1 GHz, per_decade: 10}\n"
         "# physics: darwin  # R, L and C; mqs gives R and L alone, and is faster\n"
         "# accuracy: 1%\n";
}

}  // namespace stray::report
