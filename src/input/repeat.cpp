#include "input/repeat.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "problem/bounds.h"
#include "problem/vectors.h"
#include "stray/text.h"

namespace stray {
namespace {

using namespace vectors;

struct Shift {
  Point by;

  void operator()(Box& box) const { box = {box.low + by, box.high + by}; }
  void operator()(Cylinder& rod) const { rod.from = rod.from + by, rod.to = rod.to + by; }
  void operator()(Sphere& ball) const { ball.center = ball.center + by; }
  void operator()(ImportedSolid&) const {}
  void operator()(Prism& prism) const {
    for (Pair& corner : prism.points) corner = {corner[0] + by[0], corner[1] + by[1]};
    prism.z += by[2];
  }
  void operator()(auto& swept) const {
    for (Point& point : swept.path) point = point + by;
  }
};

/// Whether a point lies in a shape or on it. A path's corners and ends count as rounded.
struct Reaches {
  /// Chosen, relative: a typed point has few digits.
  static constexpr double slack = 0.02;
  Point point;

  bool is_within(const std::vector<Point>& path, double radius) const {
    for (size_t k = 1; k < path.size(); ++k) {
      const Point along = path[k] - path[k - 1], offset = point - path[k - 1];
      const double share = std::clamp(dot(offset, along) / dot(along, along), 0.0, 1.0);
      if (norm(offset - share * along) <= (1 + slack) * radius) return true;
    }
    return false;
  }

  bool operator()(const Box& box) const {
    const double margin = slack * std::ranges::min(box.high - box.low);
    return std::ranges::max(box.low - point) <= margin &&
           std::ranges::max(point - box.high) <= margin;
  }
  bool operator()(const Cylinder& rod) const {
    const Point along = unit(rod.to - rod.from);
    const double margin = slack * std::min(rod.radius, norm(rod.to - rod.from));
    return dot(rod.from - point, along) <= margin && dot(point - rod.to, along) <= margin &&
           is_within({rod.from, rod.to}, rod.radius);
  }
  bool operator()(const Sphere& ball) const {
    return norm(point - ball.center) <= (1 + slack) * ball.radius;
  }
  bool operator()(const Wire& wire) const { return is_within(wire.path, wire.radius); }
  bool operator()(const Trace& trace) const {
    return is_within(trace.path, std::hypot(trace.width, trace.thickness) / 2);
  }
  bool operator()(const Prism& prism) const {
    const double margin = slack * prism.thickness;
    const Pair at{point[0], point[1]};
    bool is_over = polygons::holds({prism.points}, at);
    for (size_t k = 0, j = prism.points.size() - 1; k < prism.points.size(); j = k++)
      is_over |= polygons::distance_to_segment(at, prism.points[j], prism.points[k]) <= margin;
    return is_over &&
           std::abs(point[2] - prism.z - prism.thickness / 2) <= prism.thickness / 2 + margin;
  }
  bool operator()(const ImportedSolid&) const { return false; }
};

/// A flat body is exact about where it ends, so it keeps a point that a copy reaches too.
bool is_on_first(const Point& point, const Repeat& repeat, const Problem& problem) {
  const auto reaches = [&](const Body& body) { return std::visit(Reaches{point}, body.shape); };
  const Body& first = problem.bodies[repeat.first];
  const auto is_plate_beside = [&](const Body& body) {
    const auto number = &body - &first;
    return (number < 0 || number >= repeat.count) && body.material.is_metal() && reaches(body) &&
           (std::holds_alternative<Box>(body.shape) || std::holds_alternative<Prism>(body.shape));
  };
  return first.material.is_metal() && reaches(first) &&
         std::ranges::none_of(problem.bodies, is_plate_beside);
}

}  // namespace

void read_repeat(const Entry& entry, const std::vector<std::string>& names, Problem& problem) {
  entry.allow({"count", "step"});
  const Body first = problem.bodies.back();
  const Repeat repeat{static_cast<int>(problem.bodies.size()) - 1,
                      static_cast<int>(entry.at("count").whole_number(1, most::bodies)),
                      entry.at("step").point()};
  if (std::holds_alternative<ImportedSolid>(first.shape))
    entry.refuse("a solid of the geometry file cannot be repeated. Copy it in the CAD program.");
  if (norm(repeat.step) < 1e-12)
    entry.at("step").refuse("it is zero. Give the shift from one copy to the next.");
  if (problem.bodies.size() + repeat.count - 1 > most::bodies)
    entry.refuse(fmt::format("the model has more than the limit of {} bodies. Lower `count`.",
                             most::bodies));
  for (int k = 1; k < repeat.count; ++k) {
    Body& copy = problem.bodies.emplace_back(first);
    copy.name = fmt::format("{}_{}", first.name, k + 1);
    if (std::ranges::count(names, copy.name) > 0)
      entry.refuse("a copy would be named " + quote(copy.name) +
                   ", as another body is. Rename one.");
    const Shift shift{static_cast<double>(k) * repeat.step};
    std::visit(shift, copy.shape);
    for (Shape& hole : copy.holes) std::visit(shift, hole);
  }
  if (repeat.count > 1) problem.repeats.push_back(repeat);
}

void take_in_copies(const Entry& entry, const Problem& problem, Terminal& terminal) {
  const std::vector<FaceAt> given = points_of(terminal);
  FaceList all{given};
  for (const Repeat& repeat : problem.repeats) {
    const auto* surface = std::get_if<BodySurface>(&terminal.faces);
    if (surface && surface->body == repeat.first)
      entry.refuse("this body has copies. To take in all of them, use `at` or `in_box`.");
    if (auto* faces = std::get_if<FacesInBox>(&terminal.faces)) {
      Box& box = faces->box;
      if (!is_on_first(0.5 * (box.low + box.high), repeat, problem)) continue;
      for (int k = 0; k < 3; ++k)
        (repeat.step[k] < 0 ? box.low : box.high)[k] += (repeat.count - 1) * repeat.step[k];
    }
    for (const FaceAt& at : given) {
      if (!is_on_first(at.point, repeat, problem)) continue;
      for (int k = 1; k < repeat.count; ++k) {
        const Point point = at.point + static_cast<double>(k) * repeat.step;
        const auto is_there = [&](const FaceAt& other) {
          return norm(other.point - point) < 1e-6 * norm(repeat.step);
        };
        if (std::ranges::none_of(given, is_there)) all.points.push_back({point, at.radius});
      }
    }
  }
  if (all.points.size() > given.size()) terminal.faces = std::move(all);
}

}  // namespace stray
