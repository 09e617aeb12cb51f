#include <fmt/core.h>

#include <set>

#include "peec/elements/segments/body_paths.h"
#include "peec/structure/draft.h"
#include "problem/polygons/curves.h"
#include "stray/text.h"

namespace stray::peec {
namespace {

/// Heights that differ by less are the same.
constexpr double level_slack = 1e-10;

/// Each piece runs on past a corner as far as its neighbour's outer side.
Region outline_of(const Trace& trace) {
  Ring path;
  for (const Point& point : trace.path) path.push_back(in_plan(point));
  const size_t last = path.size() - 1;
  const bool is_closed = last > 2 && norm(path[0] - path[last]) < level_slack;
  const auto direction = [&](size_t k) {
    return 1 / norm(path[k] - path[k - 1]) * (path[k] - path[k - 1]);
  };
  const auto overrun = [&](size_t corner) {
    if (!is_closed && (corner == 0 || corner == last)) return 0.0;
    const Pair in = direction(corner == 0 ? last : corner),
               out = direction(corner == last ? 1 : corner + 1);
    const double slope = norm(out - in) / norm(out + in);
    return trace.width / 2 * std::max(std::min(slope, 1 / slope), 1e-4);
  };
  Region pieces;
  for (size_t k = 1; k <= last; ++k) {
    const Pair along = direction(k), side = trace.width / 2 * Pair{-along[1], along[0]};
    const Pair start = path[k - 1] - overrun(k - 1) * along, end = path[k] + overrun(k) * along;
    pieces.push_back({{start - side, end - side, end + side, start + side}});
  }
  return polygons::united(pieces);
}

const Cylinder* upright_cylinder(const Shape& shape) {
  const auto* cylinder = std::get_if<Cylinder>(&shape);
  return cylinder && norm(in_plan(cylinder->to) - in_plan(cylinder->from)) < level_slack ? cylinder
                                                                                         : nullptr;
}

Footprint with_holes(const Body& body) {
  Footprint whole = *footprint_of(body.shape);
  for (const Shape& shape : body.holes) {
    const auto hole = footprint_of(shape);
    if (!hole || hole->low > whole.low + level_slack || hole->high < whole.high - level_slack)
      throw Declined(body.place,
                     "a hole in " + quote(body.name) + " does not go straight through it");
    whole.region = polygons::subtracted(whole.region, hole->region);
  }
  return whole;
}

void add_flat(const Problem& problem, int number, Draft& draft) {
  const Body& body = problem.bodies[number];
  const Footprint flat = with_holes(body);
  std::vector<MetalLayer>& layers = draft.structure.layers;
  const auto same = std::ranges::find_if(layers, [&](const MetalLayer& layer) {
    return std::abs(layer.z - flat.low) < level_slack &&
           std::abs(layer.top() - flat.high) < level_slack &&
           layer.conductivity == body.material.conductivity;
  });
  const int layer = static_cast<int>(same - layers.begin());
  if (same == layers.end())
    layers.push_back({fmt::format("z = {:.6g} {}", flat.low / problem.unit, problem.unit_name),
                      flat.low, flat.high - flat.low, body.material.conductivity});
  for (const LayerPiece& piece : draft.pieces) {
    const MetalLayer& other = layers[piece.layer];
    if (piece.layer != layer && other.z < flat.high + level_slack &&
        flat.low < other.top() + level_slack && polygons::touch(piece.region, flat.region))
      throw Declined(body.place, "the body " + quote(body.name) + " touches " +
                                     quote(draft.structure.body_names[piece.body]) +
                                     ", which is not of its layer");
  }
  draft.pieces.push_back({layer, number, flat.region});
}

/// It goes on through each layer that its `sleeve` ends on or in. Returns their metal.
std::vector<const LayerPiece*> extend_through_layers(Barrel& barrel, const Region& sleeve,
                                                     const Draft& draft) {
  const double low = barrel.low - level_slack, high = barrel.high + level_slack;
  std::vector<const LayerPiece*> met;
  for (const LayerPiece& piece : draft.pieces) {
    const MetalLayer& layer = draft.structure.layers[piece.layer];
    if (layer.z > high || layer.top() < low || !polygons::touch(piece.region, sleeve)) continue;
    met.push_back(&piece);
    barrel.low = std::min(barrel.low, layer.z), barrel.high = std::max(barrel.high, layer.top());
  }
  return met;
}

/// A box or a polygon that is too thick for a layer and too short for a bar, and compact in plan.
bool is_squat(const Body& body) {
  const auto solid = body.material.is_metal() && body.holes.empty() && !upright_cylinder(body.shape)
                         ? footprint_of(body.shape)
                         : std::nullopt;
  if (!solid || solid->region.size() != 1 || solid->region[0].size() != 1) return false;
  const double width = mean_width(solid->region), height = solid->high - solid->low;
  return height > width / 8 && height < 4 * width &&
         polygons::area(solid->region) < 3 * width * width;
}

/// A squat body is a post where it joins two layers, each of which covers its middle.
bool add_post(const Body& body, int number, Draft& draft) {
  const Footprint solid = *footprint_of(body.shape);
  const Pair middle = polygons::centroid(solid.region);
  const Ring& outline = solid.region[0][0];
  const auto away = [&](const Pair& corner) { return norm(corner - middle); };
  Barrel post{middle,
              middle,
              away(std::ranges::max(outline, {}, away)),
              0,
              solid.low,
              solid.high,
              body.material.conductivity,
              number,
              outline};
  std::set<int> met, covering;
  for (const LayerPiece* piece : extend_through_layers(post, solid.region, draft)) {
    met.insert(piece->layer);
    if (polygons::holds(piece->region, middle)) covering.insert(piece->layer);
  }
  if (met.size() < 2 || met != covering || !polygons::holds(solid.region, middle)) return false;
  draft.structure.barrels.push_back(post);
  return true;
}

bool add_barrel(const Body& body, int number, Draft& draft) {
  const Cylinder* rod = upright_cylinder(body.shape);
  if (!rod) return false;
  const Footprint solid = *footprint_of(body.shape);
  Barrel barrel{in_plan(rod->from), in_plan(rod->from),         rod->radius, 0, solid.low,
                solid.high,         body.material.conductivity, number};
  const Region sleeve{{polygons::circle(barrel.from, 1.01 * rod->radius)}};
  if (extend_through_layers(barrel, sleeve, draft).empty()) return false;
  for (const Shape& shape : body.holes) {
    const Cylinder* bore = upright_cylinder(shape);
    if (!bore || norm(in_plan(bore->from) - barrel.from) > level_slack ||
        bore->radius >= rod->radius || with_holes(body).region.empty())
      throw Declined(body.place, "a hole in " + quote(body.name) + " is not along its axis");
    barrel.bore = std::max(barrel.bore, bore->radius);
  }
  draft.structure.barrels.push_back(barrel);
  return true;
}

void add_dielectric(const Body& body, Draft& draft) {
  const std::string name = "the dielectric " + quote(body.name);
  const auto slab = footprint_of(body.shape);
  if (!slab || !body.holes.empty()) throw Declined(body.place, name + " is no plain, level slab");
  for (const LayerPiece& piece : draft.pieces) {
    if (polygons::area(polygons::subtracted(piece.region, slab->region)) >
        0.01 * polygons::area(piece.region))
      throw Declined(body.place, name + " does not reach as far as " +
                                     quote(draft.structure.body_names[piece.body]));
  }
  for (const DielectricSlab& other : draft.structure.dielectrics) {
    if (other.low < slab->high - level_slack && slab->low < other.high - level_slack)
      throw Declined(body.place, name + " shares its height with another");
  }
  draft.structure.dielectrics.push_back({slab->low, slab->high, body.material, slab->region});
}

}  // namespace

std::optional<Footprint> footprint_of(const Shape& shape) {
  if (const auto* box = std::get_if<Box>(&shape))
    return {{{{polygons::Bounds{in_plan(box->low), in_plan(box->high)}.corners()}},
             box->low[2],
             box->high[2]}};
  if (const auto* prism = std::get_if<Prism>(&shape))
    return {{polygons::enclosed(prism->points), prism->z, prism->z + prism->thickness}};
  if (const Cylinder* disc = upright_cylinder(shape))
    return {{{{polygons::circle(in_plan(disc->from), disc->radius)}},
             std::min(disc->from[2], disc->to[2]),
             std::max(disc->from[2], disc->to[2])}};
  const auto* trace = std::get_if<Trace>(&shape);
  if (!trace || (trace->width_direction && (*trace->width_direction)[2] != 0)) return std::nullopt;
  const double z = trace->path[0][2];
  for (size_t k = 1; k < trace->path.size(); ++k) {
    const Pair step = in_plan(trace->path[k] - trace->path[k - 1]);
    if (std::abs(trace->path[k][2] - z) > level_slack || norm(step) < level_slack ||
        (trace->width_direction && cross(step, in_plan(*trace->width_direction)) == 0))
      return std::nullopt;
  }
  return {{outline_of(*trace), z - trace->thickness / 2, z + trace->thickness / 2}};
}

double mean_width(const Region& region) {
  double half = 0;
  for (const Polygon& polygon : region) half += polygons::perimeter(polygon) / 2;
  const double area = polygons::area(region);
  return 2 * area / (half + std::sqrt(std::max(half * half - 4 * area, 0.0)));
}

bool is_flat(const Body& body) {
  const auto flat = body.material.is_metal() ? footprint_of(body.shape) : std::nullopt;
  return flat && !flat->region.empty() &&
         flat->high - flat->low <= 0.501 * mean_width(flat->region);
}

void add_flat_bodies(const Problem& problem, Draft& draft) {
  std::vector<int> squat, others;
  const auto add_if_flat = [&](int k) {
    is_flat(problem.bodies[k]) ? add_flat(problem, k, draft) : others.push_back(k);
  };
  for (int k = 0; k < problem.bodies.size(); ++k)
    is_squat(problem.bodies[k]) ? squat.push_back(k) : add_if_flat(k);
  for (const int k : squat) {
    if (!add_post(problem.bodies[k], k, draft)) add_if_flat(k);
  }
  for (const int k : others) {
    const Body& body = problem.bodies[k];
    if (body.material.is_metal()) {
      if (!add_barrel(body, k, draft)) draft.bar_bodies.push_back(k);
    } else if (problem.physics == Physics::darwin && body.material.permittivity != 1) {
      add_dielectric(body, draft);
    }
  }
  std::ranges::sort(draft.structure.dielectrics, {}, &DielectricSlab::low);
}

}  // namespace stray::peec
