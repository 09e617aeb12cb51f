#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "inspect/output.h"
#include "report/viewer.h"
#include "stray/text.h"

namespace stray::report {
namespace {

const char* colour_of(int conductor) {
  static constexpr std::array metals{"#e8a063", "#7db8e8", "#7fcf9f",
                                     "#c7a0dd", "#d9c878", "#78d0d0"};
  return conductor < 0 ? "#d5d9de" : metals[conductor % metals.size()];
}

Scene::Face scene_face(const Inspection& inspection, int solid, const SurveyFace& face) {
  const Problem& problem = inspection.problem;
  const Body& body = inspection.body_of(solid);
  Scene::Face shown{.body = inspection.survey.solids[solid].body};
  shown.colour = colour_of(inspection.conductor_of[solid]);
  shown.description =
      fmt::format("Face {} of solid {}, {} ({}), {:.4g} {}².", face.id,
                  inspection.survey.solids[solid].id, quote(body.name), body.material.name,
                  face.area / (problem.unit * problem.unit), problem.unit_name);
  if (!body.material.is_metal()) {
    shown.description += " A terminal must lie on metal: hide this body to see behind it.";
    // The guess may be wrong.
    if (!inspection.is_guess) return shown;
  }
  shown.terminal = fmt::format("t{}", face.id);
  shown.point = point_text(problem, face);
  shown.width = face.width();
  return shown;
}

Scene scene_of(const Inspection& inspection) {
  const Problem& problem = inspection.problem;
  Scene scene{problem.unit_name, problem.unit};
  for (const Body& body : problem.bodies) scene.bodies.push_back({body.name});
  std::map<int, std::pair<size_t, Point>> faces;
  // Metal is drawn first, and so keeps a surface that it shares with an insulator.
  for (const bool metal : {true, false}) {
    for (int k = 0; k < inspection.survey.solids.size(); ++k) {
      if (metal != (inspection.conductor_of[k] >= 0)) continue;
      const SurveySolid& solid = inspection.survey.solids[k];
      scene.bodies[solid.body].colour = colour_of(inspection.conductor_of[k]);
      for (const SurveyFace& face : solid.faces) {
        faces.try_emplace(face.id, scene.faces.size(), point_of(face.point));
        for (const Facet& facet : face.facets) {
          const int first = static_cast<int>(scene.vertices.size());
          for (const Eigen::Vector3d& corner : facet) scene.vertices.push_back(point_of(corner));
          scene.triangles.push_back(
              {{first, first + 1, first + 2}, static_cast<int>(scene.faces.size())});
        }
        scene.faces.push_back(scene_face(inspection, k, face));
      }
    }
  }
  for (size_t k = 0; k < inspection.terminals.size(); ++k) {
    const PickedFaces& picked = inspection.terminals[k].faces;
    if (picked.ids.empty()) continue;
    const std::string& name = problem.terminals[k].name;
    const bool is_patch = !picked.patches.empty();
    scene.markers.push_back({name, is_patch ? point_of(picked.patches[0].ball.center)
                                            : faces.at(picked.ids[0]).second});
    for (const int id : picked.ids) {
      Scene::Face& face = scene.faces[faces.at(id).first];
      face.description +=
          fmt::format(" It {} the terminal {}.", is_patch ? "holds" : "is", quote(name));
      if (!is_patch) face.colour = "#f0524a";
    }
  }
  return scene;
}

}  // namespace

std::string inspect_page(const Inspection& inspection) {
  std::string tables, faces;
  for (const Table& table : model_tables(inspection)) tables += as_html(table);
  for (int k = 0; k < inspection.survey.solids.size(); ++k) {
    const Table list = faces_table(inspection, k);
    faces += fmt::format("<details><summary>{}</summary>{}</details>\n", escape_html(list.caption),
                         table(list.header, list.rows));
  }
  const std::string html =
      viewer(scene_of(inspection), "Click a face for its terminal's line in the model file.") +
      warning_boxes(inspection.warnings) + section("Model", tables) + section("Faces", faces);
  return page(inspection.problem.name,
              inspection.problem.file.filename().string() + ": " + overview(inspection), html,
              viewer_assets());
}

}  // namespace stray::report
