#include <algorithm>
#include <cmath>

#include "input/repeat.h"
#include "input/sections.h"
#include "problem/bounds.h"
#include "stray/text.h"

namespace stray {
namespace {

const std::vector<std::string> shape_keys{"box",   "cylinder", "sphere", "wire",
                                          "trace", "polygon",  "solid"};

bool coincide(const Point& a, const Point& b) {
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]) < 1e-12;
}

std::vector<Point> read_path(const Entry& entry) {
  std::vector<Point> path;
  for (const Entry& item : entry.items(2, most::path_points)) {
    if (path.empty() || !coincide(path.back(), item.point())) path.push_back(item.point());
  }
  if (path.size() < 2) entry.refuse("the path has no length. Give two different points.");
  return path;
}

Shape read_solid_box(const Entry& entry) {
  const Box box = read_box(entry);
  for (int k = 0; k < 3; ++k) {
    if (box.high[k] - box.low[k] < 1e-12)
      entry.refuse(std::string("the box has no extent in ") + "xyz"[k] +
                   ". Give two opposite corners: [x0, y0, z0, x1, y1, z1].");
  }
  return box;
}

Shape read_cylinder(const Entry& entry) {
  entry.allow({"from", "to", "radius"});
  const Cylinder cylinder{entry.at("from").point(), entry.at("to").point(),
                          entry.at("radius").positive_length()};
  if (coincide(cylinder.from, cylinder.to))
    entry.refuse("`from` and `to` are the same point. Move one.");
  return cylinder;
}

Shape read_trace(const Entry& entry) {
  entry.allow({"path", "width", "thickness", "width_direction"});
  Trace trace{read_path(entry.at("path")), entry.at("width").positive_length(),
              entry.at("thickness").positive_length()};
  if (const auto direction = entry.find("width_direction")) {
    trace.width_direction = direction->direction();
    if (coincide(*trace.width_direction, {}))
      direction->refuse("it is zero. Give a direction across the trace.");
  }
  return trace;
}

Shape read_prism(const Entry& entry) {
  entry.allow({"points", "z", "thickness"});
  Prism prism{
      {}, entry.find("z") ? entry.at("z").length() : 0, entry.at("thickness").positive_length()};
  for (const Entry& item : entry.at("points").items(3, most::path_points)) {
    const std::vector<double> x = item.lengths(2);
    if (prism.points.empty() || prism.points.back() != Pair{x[0], x[1]})
      prism.points.push_back({x[0], x[1]});
  }
  if (prism.points.front() == prism.points.back()) prism.points.pop_back();
  if (prism.points.size() < 3 || !polygons::is_valid({prism.points}))
    entry.at("points").refuse(
        "the outline crosses itself, or has no area. List its corners in order.");
  return prism;
}

Shape read_imported(const Entry& entry, const Problem& problem) {
  if (!problem.geometry)
    entry.refuse("there is no `geometry` to take a solid from. Name a CAD file there.");
  if (entry.is_map()) {
    entry.allow({"at", "name"});
    if (entry.which_of({"at", "name"}) == "name") return ImportedSolid{entry.at("name").text()};
    return ImportedSolid{entry.at("at").point()};
  }
  if (lower_case(entry.text()) == "all") return ImportedSolid{AllSolids{}};
  if (to_number(entry.text()))
    return ImportedSolid{static_cast<int>(entry.whole_number(1, 1'000'000'000))};
  return ImportedSolid{entry.text()};
}

Shape read_shape(const Entry& holder, const Problem& problem) {
  const std::string kind = holder.which_of(shape_keys);
  const Entry entry = holder.at(kind);
  if (kind == "box") return read_solid_box(entry);
  if (kind == "cylinder") return read_cylinder(entry);
  if (kind == "trace") return read_trace(entry);
  if (kind == "polygon") return read_prism(entry);
  if (kind == "solid") return read_imported(entry, problem);
  if (kind == "sphere") {
    entry.allow({"center", "radius"});
    return Sphere{entry.at("center").point(), entry.at("radius").positive_length()};
  }
  entry.allow({"path", "radius"});
  return Wire{read_path(entry.at("path")), entry.at("radius").positive_length()};
}

}  // namespace

Box read_box(const Entry& entry) {
  const std::vector<double> x = entry.lengths(6);
  Box box{};
  for (int k = 0; k < 3; ++k) std::tie(box.low[k], box.high[k]) = std::minmax(x[k], x[k + 3]);
  return box;
}

void read_bodies(const Entry& file, const std::vector<Material>& materials, Problem& problem) {
  const bool has_other_metal = !problem.network.empty() || problem.board;
  if (!file.find("bodies") && has_other_metal) return;
  std::vector<std::string> keys = shape_keys;
  keys.insert(keys.end(), {"material", "holes", "repeat"});
  const std::vector<Entry> entries = file.at("bodies").members(most::bodies);
  std::vector<std::string> names;
  for (const Entry& entry : entries) names.push_back(entry.key());
  for (const Entry& entry : entries) {
    entry.allow(keys);
    Body body{entry.key(), entry.place(), material_named(entry.at("material"), materials),
              read_shape(entry, problem)};
    for (const Entry& hole : entry.items_of("holes", most::bodies)) {
      hole.allow({shape_keys.begin(), shape_keys.end() - 1});
      body.holes.push_back(read_shape(hole, problem));
    }
    problem.bodies.push_back(std::move(body));
    if (const auto repeat = entry.find("repeat")) read_repeat(*repeat, names, problem);
  }
  if (!has_other_metal && std::ranges::none_of(problem.bodies, [](const Body& body) {
        return body.material.is_metal();
      })) {
    file.at("bodies").refuse("the model has no metal. Give a body a material with a conductivity.");
  }
}

}  // namespace stray
