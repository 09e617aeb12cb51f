#include "report/viewer.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "report/html.h"
#include "report/json.h"

namespace stray::report {
namespace {

/// Places are written as whole steps from the middle, which keeps the page small and its
/// arithmetic exact enough far from the origin.
struct Lattice {
  Point middle;
  double step;

  explicit Lattice(const Scene& scene) {
    Point low = scene.vertices[scene.triangles[0].corners[0]], high = low;
    for (const Scene::Triangle& triangle : scene.triangles) {
      for (const int corner : triangle.corners) {
        for (int k = 0; k < 3; ++k) {
          low[k] = std::min(low[k], scene.vertices[corner][k]);
          high[k] = std::max(high[k], scene.vertices[corner][k]);
        }
      }
    }
    for (int k = 0; k < 3; ++k) middle[k] = (low[k] + high[k]) / 2;
    step = 1e-6 * std::hypot(high[0] - low[0], high[1] - low[1], high[2] - low[2]);
  }

  std::array<long, 3> steps_to(const Point& place) const {
    return {std::lround((place[0] - middle[0]) / step), std::lround((place[1] - middle[1]) / step),
            std::lround((place[2] - middle[2]) / step)};
  }
};

void add_surface(const Scene& scene, const Lattice& lattice, Json& json) {
  std::map<std::array<long, 3>, int> numbers;
  std::vector<long> vertices;
  std::vector<int> corners, faces;
  for (const Scene::Triangle& triangle : scene.triangles) {
    for (const int corner : triangle.corners) {
      const auto steps = lattice.steps_to(scene.vertices[corner]);
      const auto [entry, fresh] = numbers.emplace(steps, numbers.size());
      if (fresh) vertices.insert(vertices.end(), steps.begin(), steps.end());
      corners.push_back(entry->second);
    }
    faces.push_back(triangle.face);
  }
  json["vertices"] = vertices;
  json["corners"] = corners;
  json["faceOf"] = faces;
}

/// In hundredths of a decade.
std::vector<long> levels_of(const std::vector<double>& values) {
  std::vector<long> levels;
  for (const double value : values)
    levels.push_back(value > 1e-30 && value < 1e30 ? std::lround(100 * std::log10(value)) : -3000);
  return levels;
}

Json scene_json(const Scene& scene) {
  const Lattice lattice(scene);
  const auto& [x, y, z] = lattice.middle;
  Json json{{"unit", scene.unit_name},
            {"step", lattice.step / scene.unit},
            {"middle", {x / scene.unit, y / scene.unit, z / scene.unit}},
            {"handedness", scene.is_left_handed ? -1 : 1},
            {"layers", Json::array()},
            {"markers", Json::array()}};
  add_surface(scene, lattice, json);
  for (const Scene::Part& part : scene.parts)
    json["parts"].push_back({{"name", part.name}, {"colour", part.colour}});
  for (const Scene::Face& face : scene.faces) {
    json["faces"].push_back({{"part", face.part},
                             {"colour", face.colour},
                             {"description", face.description},
                             {"terminal", face.terminal},
                             {"point", face.point},
                             {"width", face.width / scene.unit}});
  }
  for (const Scene::Layer& layer : scene.layers)
    json["layers"].push_back(
        {{"name", layer.name}, {"unit", layer.unit}, {"levels", levels_of(layer.values)}});
  for (const Scene::Marker& marker : scene.markers)
    json["markers"].push_back({{"label", marker.label}, {"place", lattice.steps_to(marker.place)}});
  return json;
}

}  // namespace

std::string viewer(const Scene& scene, std::string_view hint) {
  if (scene.triangles.empty()) return "";
  const std::string data = scene_json(scene).dump(-1, ' ', false, Json::error_handler_t::replace);
  return fmt::format(R"(<figure id="viewer">
<div class="tools"><span class="layers"></span><span class="views screen-only"></span></div>
<canvas tabindex="0" role="img" aria-label="3-D view of the model"></canvas>
<div class="scale" hidden></div>
<div class="parts screen-only"></div>
<div class="picked screen-only" aria-live="polite">{} Drag to turn, scroll to zoom, shift-drag to move.</div>
<noscript>The 3-D view needs JavaScript.</noscript>
</figure>
{})",
                     escape_html(hint), json_element("scene", data));
}

std::vector<std::string_view> viewer_assets() {
  return {"viewer.css", "viewer_raster.js", "viewer.js"};
}

}  // namespace stray::report
