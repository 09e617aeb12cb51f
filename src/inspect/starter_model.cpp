#include "inspect/starter_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "geometry/survey/far_ends.h"
#include "model/bounds.h"
#include "model/document.h"
#include "model/sections.h"
#include "stray/netlist/circuit.h"
#include "stray/text.h"

namespace stray::report {
namespace {

/// The material that a word of a solid's name points to. Materials count before uses.
std::string material_by_name(const std::string& name) {
  static const std::vector<std::pair<std::string, std::string>> uses{
      {"cu", "copper"},     {"alu", "aluminium"},   {"plastic", "nylon"},   {"insulator", "nylon"},
      {"housing", "nylon"}, {"insulation", "pet"},  {"mold", "epoxy"},      {"mould", "epoxy"},
      {"pcb", "fr4"},       {"dielectric", "fr4"},  {"ceramic", "alumina"}, {"pin", "copper"},
      {"lead", "copper"},   {"contact", "copper"},  {"wire", "copper"},     {"busbar", "copper"},
      {"bar", "copper"},    {"terminal", "copper"}, {"trace", "copper"},    {"pad", "copper"}};
  std::string letters = lower_case(name);
  std::ranges::replace_if(
      letters, [](char c) { return c < 'a' || c > 'z'; }, ' ');
  const std::vector<std::string_view> words = split_words(letters);
  for (const Material& material : built_in_materials()) {
    const bool has_digit = material.name.back() <= '9';
    if (has_digit ? lower_case(name).find(material.name) != std::string::npos
                  : std::ranges::count(words, material.name) > 0)
      return material.name;
  }
  for (const auto& [word, material] : uses) {
    if (std::ranges::count(words, word) > 0) return material;
  }
  return "";
}

/// The largest solid, where others pass through its box and on out of it, as pins do.
bool looks_like_housing(const Survey& survey, const SurveySolid& solid) {
  if (solid.volume < std::ranges::max_element(survey.solids, {}, &SurveySolid::volume)->volume)
    return false;
  const Eigen::AlignedBox3d box = solid.box();
  return std::ranges::count_if(survey.solids, [&](const SurveySolid& other) {
           const Eigen::AlignedBox3d common = box.intersection(other.box());
           return other.volume < 0.5 * solid.volume && !common.isEmpty() &&
                  common.volume() > 0.3 * other.box().volume();
         }) >= 2;
}

/// Quoted where YAML needs that.
std::string scalar(const std::string& text) {
  return std::string(trimmed(yaml_text(Node::scalar(text))));
}

std::string size_text(const Model& model, const SurveySolid& solid) {
  const Eigen::Vector3d size = solid.box().sizes() / model.unit;
  return fmt::format("{:.3g} x {:.3g} x {:.3g} {}", size[0], size[1], size[2], model.unit_name);
}

std::string terminal_text(const Inspection& inspection, size_t number) {
  const Model& model = inspection.model;
  const std::vector<int>& ids = inspection.terminals[number].faces.ids;
  std::string where;
  double area = 0;
  for (const SurveySolid& solid : inspection.survey.solids) {
    for (const SurveyFace& face : solid.faces) {
      if (std::ranges::count(ids, face.id) == 0) continue;
      where = "at: " + point_text(model, face);
      area += face.area / (model.unit * model.unit);
    }
  }
  if (const auto* faces = std::get_if<FacesInBox>(&model.terminals[number].faces)) {
    std::vector<double> corners;
    for (const Point& corner : {faces->box.low, faces->box.high}) {
      for (const double x : corner) corners.push_back(x / model.unit + 0.0);
    }
    where = fmt::format("in_box: [{:.10g}]", fmt::join(corners, ", "));
  }
  return fmt::format("  {}: {{{}}}  # face{} {}, {:.3g} {}^2\n", model.terminals[number].name,
                     where, ids.size() > 1 ? "s" : "", fmt::join(ids, " "), area, model.unit_name);
}

/// With a small margin, on round numbers of the model's unit.
FacesInBox box_about(const End& end, double unit) {
  Eigen::AlignedBox3d bounds;
  for (const SurveyFace* face : end) bounds.extend(face->box());
  const double step = unit * std::pow(10.0, std::floor(std::log10(0.1 * width_of(*end[0]) / unit)));
  Box box{};
  for (int k = 0; k < 3; ++k) {
    box.low[k] = step * std::floor(bounds.min()[k] / step - 0.5);
    box.high[k] = step * std::ceil(bounds.max()[k] / step + 0.5);
  }
  return {box};
}

}  // namespace

void guess_bodies(Inspection& inspection) {
  Model& model = inspection.model;
  std::set<std::string> taken{"ref", "null"};
  for (SurveySolid& solid : inspection.survey.solids) {
    std::string name = lower_case(netlist::legal_name(solid.name));
    if (name[0] < 'a' || name.size() > 20) name = fmt::format("solid{}", solid.id);
    while (!taken.insert(name).second) name += fmt::format("_{}", solid.id);
    std::string material = material_by_name(solid.name);
    if (material.empty())
      material = looks_like_housing(inspection.survey, solid) ? "nylon" : "copper";
    solid.body = static_cast<int>(model.bodies.size());
    model.bodies.push_back({name, model.file.string(),
                            *std::ranges::find(built_in_materials(), material, &Material::name),
                            ImportedSolid{solid.id}});
  }
}

void guess_terminals(Inspection& inspection) {
  Model& model = inspection.model;
  for (const auto& conductor : inspection.conductors) {
    if (model.terminals.size() + 2 > most::terminals) {
      inspection.warnings.push_back(fmt::format(
          "{}: a model has at most {} terminals, so the conductors from {} on got none. Keep "
          "those that matter.",
          model.file.string(), most::terminals, quote(conductor.name)));
      return;
    }
    const std::string stem = inspection.conductors.size() == 1 ? "" : conductor.name + "_";
    char letter = 'a';
    for (const End& end : far_ends(inspection.survey, conductor.solids, inspection.contacts)) {
      model.terminals.push_back({stem + letter++, model.file.string(), FaceNumber{end[0]->id}});
      if (end.size() > 1) model.terminals.back().faces = box_about(end, model.unit);
    }
  }
}

std::string starter_model(const Inspection& inspection, const std::filesystem::path& folder) {
  const Model& model = inspection.model;
  // A path that climbs to the root breaks when the folder moves, and gains nothing.
  const auto geometry =
      std::filesystem::weakly_canonical(std::filesystem::absolute(*model.geometry));
  const auto home = std::filesystem::weakly_canonical(std::filesystem::absolute(folder));
  const bool related = *std::next(geometry.begin()) == *home.relative_path().begin();
  std::string text = fmt::format(
      "# A first model, by `stray inspect`. The materials and terminals are guesses: check them.\n"
      "name: {}\nunits: {}\ngeometry: {}\n\n"
      "# Metals: copper, aluminium, brass, gold, ... Insulators: nylon, epoxy, fr4, alumina, ...\n"
      "# Metal that touches is one conductor. A solid that is not listed is left out.\nbodies:\n",
      scalar(model.name), model.unit_name,
      scalar((related ? geometry.lexically_relative(home) : geometry).string()));
  std::map<std::string, int> uses;
  for (const SurveySolid& solid : inspection.survey.solids) ++uses[solid.name];
  for (const SurveySolid& solid : inspection.survey.solids) {
    // A name outlasts a change of the CAD file, which a number may not.
    const bool by_name = uses[solid.name] == 1 && solid.name == netlist::legal_name(solid.name) &&
                         solid.name[0] > '9' && lower_case(solid.name) != "all";
    const Body& body = model.bodies[solid.body];
    text += fmt::format("  {}: {{material: {}, solid: {}}}  # {}\n", body.name, body.material.name,
                        by_name ? scalar(solid.name) : std::to_string(solid.id),
                        size_text(model, solid));
  }
  text +=
      "\n# The subcircuit's pins, in this order: here, the two far ends of each conductor.\n"
      "# For another, click its face on the page beside this file, and paste the line.\n"
      "terminals:\n";
  for (size_t k = 0; k < model.terminals.size(); ++k) {
    if (!inspection.terminals[k].faces.ids.empty()) text += terminal_text(inspection, k);
  }
  return text +
         "\n# The defaults:\n"
         "# frequencies: {from: 1 kHz, to: 1 GHz, per_decade: 10}\n"
         "# physics: darwin  # R, L and C; mqs gives R and L alone, and is faster\n"
         "# accuracy: 1%\n";
}

}  // namespace stray::report
