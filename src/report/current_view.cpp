#include "report/current_view.h"

#include <fmt/core.h>

#include <map>

#include "circuit/findings.h"
#include "report/finding_tables.h"
#include "report/html.h"
#include "stray/units.h"

namespace stray::report {
namespace {

constexpr size_t most_excitations = 6;

/// A browser slows down beyond these.
constexpr size_t most_triangles = 400'000, most_parts = 40;

/// Only the pins whose places are known have one.
std::vector<Scene::Marker> markers_of(const Extraction& extraction) {
  std::vector<Scene::Marker> markers;
  for (int k = 0; k < std::ssize(extraction.circuits.pins); ++k) {
    if (const auto place = terminal_place(extraction.problem, extraction.solution, k))
      markers.push_back({extraction.problem.terminals[k].name, *place});
  }
  return markers;
}

/// The falls in L come first, where there are any.
std::vector<Scene::Layer> layers_of(const Extraction& extraction, size_t ports) {
  std::vector<Scene::Layer> shape_gradients, densities;
  for (size_t k = 0; k < ports; ++k) {
    const FieldValues& values = extraction.solution.fields->excitations[k];
    const std::string name = extraction.wiring.ports[k].name + ": " + port_ends(extraction, k);
    densities.push_back({name, "A/m²", values.surface_current_density});
    if (values.shape_gradient.empty() || !extraction.wiring.conducting[k]) continue;
    densities.back().name += ", current density";
    shape_gradients.push_back({name + ", fall in L", "H/mm³", values.shape_gradient});
    for (double& drop : shape_gradients.back().values) drop *= 1e-9;
  }
  std::ranges::move(densities, std::back_inserter(shape_gradients));
  return shape_gradients;
}

}  // namespace

std::string current_view(const Extraction& extraction) {
  const auto& [problem, fields] = std::tie(extraction.problem, extraction.solution.fields);
  if (!fields || fields->excitations.empty() || fields->metal_faces.empty()) return "";
  if (fields->metal_faces.size() > most_triangles)
    return paragraph("The metal has too many faces to be shown here; --fields writes them all.",
                     "note");
  Scene scene{.unit_name = problem.unit_name,
              .unit = problem.unit,
              .vertices = fields->vertices,
              .markers = markers_of(extraction),
              .is_left_handed = problem.board.has_value()};
  std::map<int, int> parts;
  for (size_t k = 0; k < fields->metal_faces.size(); ++k) {
    const auto [part, fresh] = parts.emplace(fields->metal_face_bodies[k], parts.size());
    scene.triangles.push_back({fields->metal_faces[k], part->second});
    if (!fresh) continue;
    const std::string& name = fields->body_names[part->first];
    const bool apart = fields->body_names.size() <= most_parts;
    if (apart || scene.parts.empty()) scene.parts.push_back({apart ? name : "metal"});
    scene.faces.push_back({apart ? part->second : 0, "", name});
  }
  const size_t shown = std::min(fields->excitations.size(), most_excitations),
               ports = extraction.wiring.ports.size();
  scene.layers = layers_of(extraction, shown);
  const std::string more =
      ports > shown
          ? fmt::format(" The first {} of {} ports are shown; --fields writes all.", shown, ports)
          : "";
  const char* of_gradients =
      scene.layers.size() > shown
          ? "The fall in a port's L for each mm³ of metal that is added to the surface: add metal "
            "where it is bright, and save it where it is dark. The list also has the"
          : "The";
  return viewer(scene, "Click the metal for its value.") +
         paragraph(fmt::format("{} magnitude of the current density at the metal's surface, for "
                               "1 A at {} into one port, with the others open.{}",
                               of_gradients, engineering(fields->frequency, "Hz"), more),
                   "note");
}

}  // namespace stray::report
