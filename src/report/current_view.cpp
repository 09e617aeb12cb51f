#include "report/current_view.h"

#include <fmt/core.h>

#include <map>

#include "report/html.h"
#include "stray/units.h"

namespace stray::report {
namespace {

constexpr size_t most_excitations = 6;

/// Only the terminals that the model gives by place have one.
std::vector<Scene::Marker> markers_of(const Model& model) {
  std::vector<Scene::Marker> markers;
  for (const Terminal& terminal : model.terminals) {
    if (const auto* at = std::get_if<FaceAt>(&terminal.faces))
      markers.push_back({terminal.name, at->point});
  }
  return markers;
}

}  // namespace

std::string current_view(const Extraction& extraction) {
  const auto& [model, fields] = std::tie(extraction.model, extraction.solution.fields);
  if (!fields || fields->excitations.empty()) return "";
  Scene scene{.unit_name = model.unit_name,
              .unit = model.unit,
              .vertices = fields->vertices,
              .layer_unit = "A/m²",
              .markers = markers_of(model)};
  std::map<int, int> parts;
  for (size_t k = 0; k < fields->metal_faces.size(); ++k) {
    const auto [part, fresh] = parts.emplace(fields->metal_face_bodies[k], parts.size());
    scene.triangles.push_back({fields->metal_faces[k], part->second});
    if (!fresh) continue;
    scene.parts.push_back({model.bodies[part->first].name});
    scene.faces.push_back({part->second, "", model.bodies[part->first].name});
  }
  for (size_t k = 0; k < std::min(fields->excitations.size(), most_excitations); ++k) {
    const Port& port = extraction.wiring.ports[k];
    scene.layers.push_back({fmt::format("{}: {} → {}", port.name, terminal_name(model, port.from),
                                        terminal_name(model, port.to)),
                            fields->excitations[k].surface_current_density});
  }
  const size_t ports = extraction.wiring.ports.size();
  const std::string more =
      ports > scene.layers.size()
          ? fmt::format(" The first {} of {} ports are shown; --fields writes all.",
                        scene.layers.size(), ports)
          : "";
  return viewer(scene, "Click the metal for its value.") +
         paragraph(fmt::format("The magnitude of the current density at the metal's surface, for "
                               "1 A at {} into one port, with the others open.{}",
                               engineering(fields->frequency, "Hz"), more),
                   "note");
}

}  // namespace stray::report
