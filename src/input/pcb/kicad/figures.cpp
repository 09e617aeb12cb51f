#include "input/pcb/kicad/figures.h"

#include <algorithm>

#include "problem/constants.h"
#include "problem/polygons/curves.h"
#include "stray/text.h"

namespace stray::pcb::kicad {

using namespace polygons;

namespace {

double radians_of(double degrees) {
  return std::fmod(degrees, 720) * pi / 180;
}

double half_width(const List& item) {
  const List *stroke = item.find("stroke"), *width = (stroke ? stroke : &item)->find("width");
  return width ? std::max(width->length(), 0.0) / 2 : 0;
}

Ring arc_of(const List& arc) {
  const Pair start = arc.at("start").point(), end = arc.at("end").point();
  if (const List* middle = arc.find("mid")) return arc_through(start, middle->point(), end);
  // The old form calls the centre `start`.
  return arc_about(start, end, radians_of(arc.at("angle").number()));
}

/// Corners that are rounded, or cut where `chamfer` names them.
Figure rounded_rectangle(const List& pad, const Pair& half) {
  const double shorter = 2 * std::min(half[0], half[1]);
  const auto share = [&](const char* key) { return std::clamp(pad.number_or(key, 0), 0.0, 0.5); };
  const double radius = share("roundrect_rratio") * shorter, cut = share("chamfer_ratio") * shorter;
  const List* chamfer = pad.find("chamfer");
  Figure figure{{}, 0, true};
  Pair in{1, 0};
  for (const char* name : {"bottom_right", "bottom_left", "top_left", "top_right"}) {
    const Pair out{-in[1], in[0]}, corner{(in + out)[0] * half[0], (in + out)[1] * half[1]};
    const Ring path =
        chamfer && chamfer->has_word(name) && cut > 0 ? Ring{corner - cut * out, corner - cut * in}
        : radius > 0 ? arc_about(corner - radius * (in + out), corner - radius * out, pi / 2)
                     : Ring{corner};
    figure.points.insert(figure.points.end(), path.begin(), path.end());
    in = out;
  }
  return figure;
}

Figure trapezoid(const Pair& half, const Pair& delta) {
  const auto [x, y] = half;
  const auto [dx, dy] = 0.5 * delta;
  return {{{-x - dy, y + dx}, {x + dy, y - dx}, {x - dy, -y + dx}, {-x + dy, -y - dx}}, 0, true};
}

}  // namespace

Placement Placement::of(const List& at) {
  return {at.point(), at.words.size() > 2 && to_number(at.words[2]) ? radians_of(at.number(2)) : 0};
}

Pair Placement::operator()(const Pair& local) const {
  return origin + turned(local, -radians);
}

Figure Placement::operator()(Figure figure) const {
  for (Pair& point : figure.points) point = (*this)(point);
  return figure;
}

Ring points_of(const List& pts) {
  Ring points;
  for (const List& item : pts.lists) {
    if (item.name == "xy") points.push_back(item.point());
    if (item.name == "arc") std::ranges::copy(arc_of(item), std::back_inserter(points));
  }
  return points;
}

std::optional<Figure> drawn_figure(const List& item) {
  const bool is_drawing = item.name.starts_with("gr_") || item.name.starts_with("fp_");
  const std::string_view kind = item.name.substr(is_drawing ? 3 : 0);
  if (!is_drawing && kind != "segment" && kind != "arc") return std::nullopt;
  const double radius = half_width(item);
  const List* fill = item.find("fill");
  // Before `fill` was written, polygons were solid, and so were shapes without a width.
  // On Edge.Cuts, only a shape's outline counts.
  const List* layer = item.find("layer");
  const bool is_solid =
      !(layer && layer->has_word("Edge.Cuts")) &&
      (fill ? fill->has_word("yes") || fill->has_word("solid") : kind == "poly" || radius == 0);
  const auto closed = [&](Ring ring) {
    if (!is_solid && !ring.empty()) ring.push_back(ring.front());
    return Figure{ring, radius, is_solid};
  };
  if (kind == "line" || kind == "segment")
    return Figure{{item.at("start").point(), item.at("end").point()}, radius};
  if (kind == "arc") return Figure{arc_of(item), radius};
  if (kind == "poly") return closed(points_of(item.at("pts")));
  if (kind == "rect") {
    const Bounds box = bounds_of({item.at("start").point(), item.at("end").point()});
    const List* round = item.find("radius");
    if (!round || round->size() == 0) return closed(box.corners());
    const double r = std::min(round->size(), 0.499 * std::ranges::min(box.size()));
    const Region shape =
        grown(enclosed(Bounds{box.low + Pair{r, r}, box.high - Pair{r, r}}.corners()), r);
    return closed(shape.empty() ? box.corners() : shape[0][0]);
  }
  if (kind == "circle") {
    const Pair center = (item.find("start") ? item.at("start") : item.at("center")).point();
    const double size = norm(item.at("end").point() - center);
    return is_solid ? Figure{{center}, size + radius} : closed(circle(center, size));
  }
  if (kind != "curve") return std::nullopt;
  const Ring controls = points_of(item.at("pts"));
  if (controls.size() != 4) item.refuse("it does not have four points");
  return Figure{cubic_bezier(controls), radius};
}

std::vector<Figure> pad_figures(const List& pad, const std::string& shape) {
  const List& size = pad.at("size");
  const Pair half{size.size(0) / 2, size.size(size.words.size() > 1 ? 1 : 0) / 2};
  if (shape == "circle") return {{{Pair{}}, half[0]}};
  if (shape == "roundrect") return {rounded_rectangle(pad, half)};
  if (shape == "rect")
    return {pad.find("chamfer") ? rounded_rectangle(pad, half) : trapezoid(half, {})};
  if (shape == "trapezoid")
    return {trapezoid(half, pad.find("rect_delta") ? pad.at("rect_delta").point() : Pair{})};
  if (shape == "oval") {
    const double radius = std::min(half[0], half[1]);
    const Pair end = half - Pair{radius, radius};
    return {{end == Pair{} ? Ring{end} : Ring{-1 * end, end}, radius}};
  }
  if (shape != "custom") pad.refuse("the shape " + quote(shape) + " is not known");
  const List *options = pad.find("options"), *anchor = options ? options->find("anchor") : nullptr;
  std::vector<Figure> figures =
      pad_figures(pad, anchor && anchor->has_word("rect") ? "trapezoid" : "circle");
  if (const List* primitives = pad.find("primitives")) {
    for (const List& item : primitives->lists) {
      if (item.name == "gr_bbox" || item.name == "gr_vector") continue;
      const auto figure = drawn_figure(item);
      if (!figure) item.refuse("this shape is not known");
      figures.push_back(*figure);
    }
  }
  return figures;
}

}  // namespace stray::pcb::kicad
