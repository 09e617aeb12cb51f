// Where terminals and bars meet the layers.
#include <functional>

#include "peec/elements/segments/body_graph.h"
#include "peec/elements/segments/body_paths.h"
#include "peec/structure/draft.h"
#include "problem/polygons/curves.h"
#include "stray/text.h"

namespace stray::peec {
namespace {

class TerminalPlacer {
 public:
  explicit TerminalPlacer(const Draft& draft) : draft_(draft), structure_(draft.structure) {}

  Contact operator()(const FaceAt& face) const {
    const Pair at = in_plan(face.point);
    for (const LayerPiece& piece : draft_.pieces) {
      const MetalLayer& layer = structure_.layers[piece.layer];
      const double slack = 1e-3 * layer.thickness,
                   depth = std::min(face.point[2] - layer.z, layer.top() - face.point[2]);
      if (depth > slack && !face.radius) {
        Contact side = sides_where(piece, [&](const Pair& a, const Pair& b) {
          return polygons::distance_to_segment(at, a, b) < slack;
        });
        // A curved face is many sides here.
        if (side.edges.size() == 1 &&
            norm(side.edges[0].to - side.edges[0].from) > 1.9 * layer.thickness &&
            !is_on_curve(piece, at, slack))
          return side;
      }
      for (const Polygon& polygon : piece.region) {
        if (std::abs(depth) > slack || !polygons::holds(polygon, at)) continue;
        if (!face.radius) return {{{piece.layer, piece.body, {polygon}}}};
        return {{{piece.layer, piece.body,
                  polygons::intersected({polygon}, {{polygons::circle(at, *face.radius)}})}}};
      }
    }
    for (int k = 0; k < structure_.barrels.size() && !face.radius; ++k) {
      const Barrel& barrel = structure_.barrels[k];
      for (const bool is_top : {false, true}) {
        if (norm(at - barrel.from) < barrel.radius &&
            std::abs(face.point[2] - (is_top ? barrel.high : barrel.low)) < 1e-3 * barrel.radius)
          return {.barrel_end = Contact::BarrelEnd{k, is_top}};
      }
    }
    return {};
  }

  Contact operator()(const FacesInBox& faces) const {
    const Point &low = faces.box.low, &high = faces.box.high;
    const polygons::Bounds plan{in_plan(low), in_plan(high)};
    Contact contact;
    for (const LayerPiece& piece : draft_.pieces) {
      const MetalLayer& layer = structure_.layers[piece.layer];
      const double slack = 1e-3 * layer.thickness;
      const auto within = [&](double z) { return low[2] - slack < z && z < high[2] + slack; };
      const auto inside = [&](const Pair& point) { return plan.meets({point, point}, slack); };
      if (std::ranges::all_of(
              piece.region, [&](const Polygon& p) { return std::ranges::all_of(p[0], inside); })) {
        if (within(layer.z) || within(layer.top())) contact.areas.push_back(piece);
      } else if (within(layer.z) && within(layer.top())) {
        std::ranges::copy(
            sides_where(piece, [&](const Pair& a, const Pair& b) { return inside(a) && inside(b); })
                .edges,
            std::back_inserter(contact.edges));
      }
    }
    return contact.areas.empty() || contact.edges.empty() ? contact : Contact{};
  }

  Contact operator()(const BodySurface& surface) const {
    const auto piece = std::ranges::find(draft_.pieces, surface.body, &LayerPiece::body);
    return piece == draft_.pieces.end() ? Contact{} : Contact{{*piece}};
  }

  Contact operator()(const auto&) const { return {}; }

 private:
  static Contact sides_where(const LayerPiece& piece,
                             const std::function<bool(const Pair&, const Pair&)>& wanted) {
    Contact contact;
    for (const Polygon& polygon : polygons::simplified(piece.region, 1e-9)) {
      for (const Ring& ring : polygon) {
        for (size_t k = 0, j = ring.size() - 1; k < ring.size(); j = k++) {
          if (wanted(ring[j], ring[k])) contact.edges.push_back({piece.layer, ring[j], ring[k]});
        }
      }
    }
    return contact;
  }

  static bool is_on_curve(const LayerPiece& piece, const Pair& at, double slack) {
    for (const Polygon& polygon : piece.region) {
      for (const Ring& ring : polygon) {
        for (size_t k = 0, n = ring.size(); k < n; ++k) {
          const Pair a = ring[(k + 1) % n] - ring[k], b = ring[(k + 2) % n] - ring[(k + 1) % n];
          const double turn = std::abs(std::atan2(cross(a, b), dot(a, b)));
          if (turn > 0.01 && turn < 0.15 &&
              polygons::distance_to_segment(at, ring[k], ring[(k + 1) % n]) < slack)
            return true;
        }
      }
    }
    return false;
  }

  const Draft& draft_;
  const LayeredStructure& structure_;
};

bool is_set(const Contact& contact) {
  return !contact.areas.empty() || !contact.edges.empty() || contact.barrel_end;
}

/// The metal of a layer that a ball about a point reaches.
const LayerPiece* piece_near(const Draft& draft, const Point& point, double reach) {
  const auto found = std::ranges::find_if(draft.pieces, [&](const LayerPiece& piece) {
    const MetalLayer& layer = draft.structure.layers[piece.layer];
    return layer.z - reach <= point[2] && point[2] <= layer.top() + reach &&
           polygons::holds(piece.region, in_plan(point));
  });
  return found == draft.pieces.end() ? nullptr : &*found;
}

/// How far the face at a bar's end reaches up and down.
double face_reach(const Bar& bar) {
  Filament face = bar.shape;
  face.half[0] = 0;
  const double reach = bar.profile == Profile::circle
                           ? face.half[1] * std::hypot(face.along[0], face.along[1])
                           : face.reach(2);
  return reach + 1e-4 * face.section_size();
}

Region sole_of(const Bar& bar, const Point& end) {
  const Filament& f = bar.shape;
  const Pair at = in_plan(end);
  if (bar.profile == Profile::circle) return {{polygons::circle(at, f.half[1])}};
  const bool is_across = f.half[1] >= f.half[2];
  const Point wide = (std::max(f.half[1], f.half[2]) - std::min(f.half[1], f.half[2])) *
                     (is_across ? f.across : f.up());
  return polygons::stroked({at - in_plan(wide), at + in_plan(wide)},
                           std::min(f.half[1], f.half[2]));
}

/// With a face or with a side. A rod counts as the brick about it.
bool meets_layer(const Filament& piece, const Draft& draft) {
  const double slack = 1e-4 * piece.section_size();
  const Pair center = in_plan(piece.center);
  const Point along = level_direction(piece.along), across = cross(Point{0, 0, 1}, along);
  const Pair a = (piece.shadow(along) + slack) * in_plan(along),
             b = (piece.shadow(across) + slack) * in_plan(across);
  const Region shadow{{{center - a - b, center + a - b, center + a + b, center - a + b}}};
  return std::ranges::any_of(draft.pieces, [&](const LayerPiece& flat) {
    const MetalLayer& layer = draft.structure.layers[flat.layer];
    return layer.z - slack <= piece.center[2] + piece.reach(2) &&
           piece.center[2] - piece.reach(2) <= layer.top() + slack &&
           polygons::touch(shadow, flat.region);
  });
}

/// A bar joins a layer only with an end.
void require_clear(const Problem& problem, const Bar& bar, const std::vector<Point>& feet,
                   const Draft& draft) {
  constexpr int samples = 16;
  constexpr double sections_in_foot = 3;
  const Body& body = problem.bodies[bar.body];
  for (int k = 0; k < samples; ++k) {
    const Point point = bar.shape.end((2.0 * k + 1) / samples - 1);
    if (std::ranges::any_of(feet, [&](const Point& foot) {
          return norm(foot - point) < sections_in_foot * bar.shape.section_size();
        }))
      continue;
    const bool meets_barrel =
        std::ranges::any_of(draft.structure.barrels, [&](const Barrel& barrel) {
          return barrel.low - face_reach(bar) <= point[2] &&
                 point[2] <= barrel.high + face_reach(bar) &&
                 norm(in_plan(point) - barrel.from) < barrel.radius + bar.shape.section_size() / 2;
        });
    Filament piece = bar.shape;
    piece.center = point, piece.half[0] /= samples;
    if (meets_barrel || meets_layer(piece, draft))
      throw Declined(body.place, "the body " + quote(body.name) +
                                     " touches a layer or a via other than with an end");
  }
}

}  // namespace

std::vector<int> place_terminals(const Problem& problem, Draft& draft) {
  std::vector<int> elsewhere;
  for (int k = 0; k < problem.terminals.size(); ++k) {
    if (std::holds_alternative<OnPads>(problem.terminals[k].faces)) continue;
    Contact& contact = draft.structure.terminals[k];
    if (!is_set(contact)) contact = std::visit(TerminalPlacer(draft), problem.terminals[k].faces);
    if (!is_set(contact)) elsewhere.push_back(k);
  }
  return elsewhere;
}

/// The bars are joined as a model of their own, in which each foot is one more terminal.
void add_bars(const Problem& problem, const std::vector<int>& their_terminals, Draft& draft) {
  if (draft.bar_bodies.empty()) {
    if (their_terminals.empty()) return;
    const Terminal& terminal = problem.terminals[their_terminals[0]];
    throw Declined(terminal.place, "the terminal " + quote(terminal.name) +
                                       " is not a face, a side or a patch of a layer");
  }
  Problem alone;
  alone.bodies = problem.bodies, alone.repeats = problem.repeats;
  for (int k = 0; k < problem.bodies.size(); ++k) {
    if (std::ranges::count(draft.bar_bodies, k) == 0) alone.bodies[k].material = {};
  }
  for (const int k : their_terminals) alone.terminals.push_back(problem.terminals[k]);
  LayeredStructure& structure = draft.structure;
  for (const int body : draft.bar_bodies) {
    const std::vector<Bar> bars = bars_along(alone, body);
    std::vector<Point> feet;
    for (const auto& [bar, side] : {std::pair{bars.front(), -1.0}, std::pair{bars.back(), 1.0}}) {
      const Point end = bar.shape.end(side);
      const LayerPiece* piece = piece_near(draft, end, face_reach(bar));
      if (!piece) continue;
      feet.push_back(end);
      alone.terminals.push_back(
          {problem.bodies[body].name, problem.bodies[body].place, FaceAt{end}});
      structure.feet.push_back({-1, {{{piece->layer, piece->body, sole_of(bar, end)}}}});
    }
    for (const Bar& bar : bars) require_clear(problem, bar, feet, draft);
  }
  structure.graph = graph_of_bodies(alone);
  auto node = structure.graph.terminal_nodes.begin();
  for (const int k : their_terminals) structure.terminals[k].node = *node++;
  for (auto& foot : structure.feet) foot.first = *node++;
}

}  // namespace stray::peec
