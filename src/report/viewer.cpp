#include "report/viewer.h"

#include <fmt/core.h>

#include <Eigen/Geometry>
#include <cmath>
#include <map>

#include "report/html.h"
#include "report/json.h"

namespace stray::report {
namespace {

/// Coordinates are written as whole steps from the centre. This keeps the page small, and keeps
/// their precision for a model far from the origin.
struct Lattice {
  Eigen::Vector3d middle;
  double step;

  explicit Lattice(const Scene& scene) {
    Eigen::AlignedBox3d box;
    for (const Scene::Triangle& triangle : scene.triangles) {
      for (const int corner : triangle.corners)
        box.extend(Eigen::Vector3d(scene.vertices[corner].data()));
    }
    middle = box.center();
    step = 1e-6 * box.diagonal().norm();
  }

  std::array<long, 3> steps_to(const Point& place) const {
    const auto steps = [&](int k) { return std::lround((place[k] - middle[k]) / step); };
    return {steps(0), steps(1), steps(2)};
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
  const Eigen::Vector3d middle = lattice.middle / scene.unit;
  Json json{{"unit", scene.unit_name},
            {"step", lattice.step / scene.unit},
            {"middle", {middle.x(), middle.y(), middle.z()}},
            {"handedness", scene.is_left_handed ? -1 : 1},
            {"layers", Json::array()},
            {"markers", Json::array()}};
  add_surface(scene, lattice, json);
  for (const Scene::Body& body : scene.bodies)
    json["bodies"].push_back({{"name", body.name}, {"colour", body.colour}});
  for (const Scene::Face& face : scene.faces) {
    json["faces"].push_back({{"body", face.body},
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
<div class="bodies screen-only"></div>
<div class="picked screen-only" aria-live="polite">{} Drag to rotate, scroll to zoom and shift-drag to pan.</div>
<noscript>The 3-D view needs JavaScript.</noscript>
</figure>
{})",
                     escape_html(hint), json_element("scene", data));
}

std::vector<std::string_view> viewer_assets() {
  return {"viewer.css", "viewer_raster.js", "viewer.js"};
}

}  // namespace stray::report
