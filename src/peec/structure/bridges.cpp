// The straps that stand for a board's parts.
#include <fmt/core.h>

#include "peec/structure/draft.h"
#include "stray/error.h"

namespace stray::peec {
namespace {

/// A terminal's pads on one layer.
Region area_on(const Contact& contact, int layer) {
  Region region;
  for (const LayerPiece& area : contact.areas) {
    if (area.layer == layer) polygons::append(region, area.region);
  }
  return region;
}

double extent_along(const Region& region, const Pair& direction) {
  double low = HUGE_VAL, high = -HUGE_VAL;
  for (const Polygon& polygon : region) {
    for (const Pair& point : polygon[0])
      low = std::min(low, dot(point, direction)), high = std::max(high, dot(point, direction));
  }
  return high - low;
}

/// The strip of the pads under a strap's end. It is widened where the end lies between two pads.
Region sole_on(const Region& pads, const Pair& end, const Pair& along, double width,
               double thickness) {
  constexpr double least_share = 0.2;
  const double length = extent_along(pads, along);
  const Pair a = width / 2 * Pair{-along[1], along[0]};
  const double first = std::min(thickness, length / 4);
  for (double half = first; half < length; half *= 2) {
    const Pair b = half * along;
    Region sole = polygons::intersected(
        polygons::enclosed({end - a - b, end + a - b, end + a + b, end - a + b}), pads);
    if (polygons::area(sole) > least_share * 2 * first * width) return sole;
  }
  return pads;
}

/// The side on which its part is mounted, if both terminals have copper there, or else the other.
int side_of(const Problem& problem, const Bridge& bridge, const LayeredStructure& structure) {
  const pcb::Board& board = *problem.board->board;
  const int pad = std::get<OnPads>(problem.terminals[bridge.terminals[0]].faces).pads[0],
            back = static_cast<int>(board.layers.size()) - 1,
            own = board.parts[board.pads[pad].part].side == pcb::Part::Side::top ? 0 : back;
  const bool has_copper = std::ranges::none_of(bridge.terminals, [&](int terminal) {
    return area_on(structure.terminals[terminal], own).empty();
  });
  return has_copper ? own : back - own;
}

/// It stands on the first pad. The terminal `free_end` is its other end, and the next terminal is
/// the sole on which that would land.
void add_bridge(const Problem& problem, const Bridge& bridge, size_t free_end,
                LayeredStructure& structure) {
  const Contact &from = structure.terminals[bridge.terminals[0]],
                &to = structure.terminals[bridge.terminals[1]];
  const std::string name =
      fmt::format("bridge {} to {}", problem.terminals[bridge.terminals[0]].name,
                  problem.terminals[bridge.terminals[1]].name);
  const int layer = side_of(problem, bridge, structure);
  const std::array pads{area_on(from, layer), area_on(to, layer)};
  if (pads[0].empty() || pads[1].empty())
    throw InputError(
        fmt::format("{}: the {}: its pads are not on the same side of the board. Join them "
                    "under `connect`, or with `bodies`.",
                    bridge.place, name));
  const std::array ends{polygons::centroid(pads[0]), polygons::centroid(pads[1])};
  if (norm(ends[1] - ends[0]) < 2 * bridge.thickness)
    throw InputError(
        fmt::format("{}: the {}: its pads have the same centre. Join them under `connect`.",
                    bridge.place, name));
  const Pair along = 1 / norm(ends[1] - ends[0]) * (ends[1] - ends[0]), across{-along[1], along[0]};
  const double width = std::min(extent_along(pads[0], across), extent_along(pads[1], across));
  const MetalLayer& copper = structure.layers[layer];
  const double surface = layer == 0 ? copper.top() : copper.z,
               level = surface + (layer == 0 ? 1 : -1) * (bridge.height + bridge.thickness / 2);
  const std::array<Point, 4> path{{{ends[0][0], ends[0][1], surface},
                                   {ends[0][0], ends[0][1], level},
                                   {ends[1][0], ends[1][1], level},
                                   {ends[1][0], ends[1][1], surface}}};
  SegmentGraph& graph = structure.graph;
  for (int k = 0; k < 3; ++k)
    graph.bars.push_back(
        {graph.node_count + k,
         graph.node_count + k + 1,
         bar_between(path[k], path[k + 1], {across[0], across[1], 0}, {width, bridge.thickness}),
         Profile::rectangle,
         copper.conductivity,
         {},
         static_cast<int>(structure.body_names.size())});
  const auto sole = [&](int k) {
    return Contact{{{layer, 0, sole_on(pads[k], ends[k], along, width, bridge.thickness)}}};
  };
  structure.feet.push_back({graph.node_count, sole(0)});
  structure.terminals[free_end] = {.node = graph.node_count + 3};
  structure.terminals[free_end + 1] = sole(1);
  graph.node_count += 4;
  structure.body_names.push_back(name);
}

}  // namespace

void add_bridges(const Problem& problem, LayeredStructure& structure) {
  structure.first_strap = static_cast<int>(structure.body_names.size());
  size_t free_end = problem.terminals.size() - 2 * problem.bridges.size();
  for (const Bridge& bridge : problem.bridges) {
    add_bridge(problem, bridge, free_end, structure);
    free_end += 2;
  }
}

}  // namespace stray::peec
