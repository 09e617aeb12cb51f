#include "peec/elements/segments/body_paths.h"

#include "problem/constants.h"
#include "stray/text.h"

namespace stray::peec {
namespace {

struct Sweep {
  std::vector<Point> path;
  Pair size;
  Profile profile;
  std::optional<Point> width_direction;
};

/// Along its longest side, or toward the face that a terminal is on if that is nearly as long.
Sweep sweep_of(const Box& box, const Problem& problem) {
  const Point sides = box.high - box.low, center = 0.5 * (box.low + box.high);
  auto axis = std::ranges::max_element(sides) - sides.begin();
  for (const Terminal& terminal : problem.terminals) {
    for (const FaceAt& at : points_of(terminal)) {
      Point out;
      for (int k = 0; k < 3; ++k) out[k] = std::abs(at.point[k] - center[k]) / sides[k] - 0.5;
      const auto face = std::ranges::max_element(out);
      if (!at.radius && std::abs(*face) < 1e-6) axis = face - out.begin();
    }
  }
  Point reach{}, across{};
  reach[axis] = sides[axis] / 2, across[(axis + 1) % 3] = 1;
  return {{center - reach, center + reach},
          {sides[(axis + 1) % 3], sides[(axis + 2) % 3]},
          Profile::rectangle,
          across};
}

Sweep sweep_of(const Body& body, const Problem& problem) {
  const std::string name = "the body " + quote(body.name);
  if (!body.holes.empty()) throw Declined(body.place, name + " has holes");
  if (const auto* box = std::get_if<Box>(&body.shape)) return sweep_of(*box, problem);
  if (const auto* rod = std::get_if<Cylinder>(&body.shape))
    return {{rod->from, rod->to}, {2 * rod->radius, 2 * rod->radius}, Profile::circle};
  if (const auto* wire = std::get_if<Wire>(&body.shape))
    return {wire->path, {2 * wire->radius, 2 * wire->radius}, Profile::circle};
  if (const auto* trace = std::get_if<Trace>(&body.shape))
    return {
        trace->path, {trace->width, trace->thickness}, Profile::rectangle, trace->width_direction};
  throw Declined(body.place, name + " is no box, cylinder, wire or trace");
}

/// Without the points at which it runs straight on.
std::vector<Point> corners_only(const std::vector<Point>& path) {
  std::vector<Point> corners;
  for (const Point& next : path) {
    if (corners.size() > 1 && norm(unit(corners.back() - corners[corners.size() - 2]) -
                                   unit(next - corners.back())) < 1e-6)
      corners.pop_back();
    corners.push_back(next);
  }
  return corners;
}

/// The length by which a corner shortens the current's way. A square corner of a strip counts as
/// 0.56 squares, and its middle line as 1.
double corner_length(const Bar& a, const Bar& b) {
  const Point inward = b.shape.along - dot(a.shape.along, b.shape.along) * a.shape.along;
  if (norm(inward) < 1e-9) return 0;
  const double turn = std::atan2(norm(inward), dot(a.shape.along, b.shape.along)) / (pi / 2);
  const double width =
      a.profile == Profile::circle ? 1.5 * a.shape.half[1] : 2 * a.shape.shadow(unit(inward));
  return 0.44 * width * turn * turn * std::max(turn * turn, 1.0);
}

/// The current cuts a corner, and so does a short bar that saves the same length. Against the
/// finite elements, that leaves about this share of the error (tests/validation/engines.py).
constexpr double left_by_chamfer = 0.35;

/// Turns below this angle save too little to be worth a bar.
constexpr double least_chamfered_turn = 0.3;

std::vector<Bar> with_corners_cut(const std::vector<Bar>& straight) {
  std::vector<Bar> bars{straight[0]};
  for (size_t k = 1; k < straight.size(); ++k) {
    Bar &last = bars.back(), next = straight[k];
    const Point in = last.shape.along, out = next.shape.along, hinge = unit(cross(in, out));
    const double saved = corner_length(last, next),
                 turn = std::acos(std::clamp(dot(in, out), -1.0, 1.0));
    const double lead = saved / (2 * (1 - std::cos(turn / 2)));
    // A section that turns about its own axis overlaps the one before only in part.
    const double twist = next.profile == Profile::circle
                             ? 0
                             : std::abs(last.shape.shadow(hinge) - next.shape.shadow(hinge));
    const bool is_cut = turn > least_chamfered_turn && turn < 2 && twist < 0.1 * lead &&
                        lead < 0.4 * std::min(straight[k - 1].length(), next.length());
    next.uncertain_length = (is_cut ? left_by_chamfer : 1) * saved / 2 + twist;
    last.uncertain_length += next.uncertain_length;
    if (is_cut) {
      for (const auto& [bar, side] : {std::pair{&last, -1.0}, std::pair{&next, 1.0}}) {
        bar->shape.center = bar->shape.center + side * lead / 2 * bar->shape.along;
        bar->shape.half[0] -= lead / 2;
      }
      Bar chamfer = straight[k];
      const Point &across = last.shape.across, along = unit(in + out);
      chamfer.shape = bar_between(
          last.shape.end(1), next.shape.end(-1),
          dot(across, hinge) * hinge + dot(across, cross(hinge, in)) * cross(hinge, along),
          {2 * next.shape.half[1], 2 * next.shape.half[2]});
      chamfer.cut_length = saved;
      bars.push_back(chamfer);
    }
    bars.push_back(next);
  }
  return bars;
}

}  // namespace

bool bar_holds(const Bar& bar, const Point& place, double slack) {
  const Filament& f = bar.shape;
  const Point offset = place - f.center;
  const double x = std::abs(dot(offset, f.across)), y = std::abs(dot(offset, f.up()));
  if (std::abs(dot(offset, f.along)) > f.half[0] + slack) return false;
  return bar.profile == Profile::circle ? std::hypot(x, y) <= f.half[1] + slack
                                        : x <= f.half[1] + slack && y <= f.half[2] + slack;
}

std::vector<Bar> bars_along(const Problem& problem, int number) {
  const Body& body = problem.bodies[number];
  const Sweep sweep = sweep_of(body, problem);
  const std::vector<Point> path = corners_only(sweep.path);
  std::vector<Bar> bars;
  Point across{1, 0, 0};
  double length = 0;
  for (size_t k = 1; k < path.size(); ++k) {
    const Point along = unit(path[k] - path[k - 1]);
    const auto square = [&](const Point& v) { return v - dot(v, along) * along; };
    const Point wanted =
        square(sweep.width_direction ? unit(*sweep.width_direction) : cross({0, 0, 1}, along));
    if (norm(wanted) < 1e-6 && sweep.width_direction)
      throw Declined(body.place,
                     "the `width_direction` of " + quote(body.name) + " runs along its path");
    across = norm(wanted) >= 1e-6           ? unit(wanted)
             : norm(square(across)) >= 1e-6 ? unit(square(across))
                                            : level_direction(along);
    Bar bar{0,
            0,
            bar_between(path[k - 1], path[k], across, sweep.size),
            sweep.profile,
            body.material.conductivity,
            {},
            number};
    if (k > 1 && dot(bars.back().shape.along, along) < -0.999)
      throw Declined(body.place, "the path of " + quote(body.name) + " doubles back on itself");
    length += bar.length();
    bars.push_back(bar);
  }
  bars = with_corners_cut(bars);
  // Over a stubby body, the current does not settle into one basis function.
  if (length < 3 * bars[0].shape.section_size())
    bars[0].uncertain_length += 0.1 * bars[0].shape.section_size();
  return bars;
}

}  // namespace stray::peec
