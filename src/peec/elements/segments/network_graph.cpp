#include "peec/elements/segments/network_graph.h"

#include "problem/disjoint_sets.h"
#include "problem/planes/plane_grid.h"
#include "stray/error.h"

namespace stray::peec {
namespace {

using planes::PlaneGrid;

void add_plane(const Plane& plane, const PlaneGrid& grid, SegmentGraph& graph) {
  const auto& [a, b, c] = plane.corners;
  const Point x = unit(b - a), y = unit(c - b), normal = unit(cross(x, y)), origin = a;
  const auto place = [&](const Pair& at) { return origin + at[0] * x + at[1] * y; };
  for (const PlaneGrid::Strip& strip : grid.strips) {
    // Exactly along a side, whatever the rounding of its ends.
    const int side = strip.start[0] == strip.end[0] ? 1 : 0;
    const Point along = side == 0 ? x : y;
    const Filament shape{
        0.5 * (place(strip.start) + place(strip.end)),
        along,
        cross(normal, along),
        {(strip.end[side] - strip.start[side]) / 2, strip.width / 2, plane.thickness / 2}};
    graph.bars.push_back({graph.node_count + strip.from, graph.node_count + strip.to, shape,
                          strip.is_slab ? Profile::slab : Profile::rectangle,
                          plane.material.conductivity, plane.filaments,
                          static_cast<int>(graph.body_names.size())});
  }
  graph.node_count += grid.node_count;
}

}  // namespace

SegmentGraph graph_of_network(const Problem& problem, std::vector<std::string>& warnings) {
  const Network& network = problem.network;
  SegmentGraph graph{static_cast<int>(network.nodes.size())};
  std::vector<std::pair<int, int>> shorts;
  double filaments = 0;
  const auto end_body = [&](const std::string& name, int line, const FilamentGrid& grid,
                            size_t bars) {
    graph.body_names.push_back(name);
    graph.body_places.push_back(place_of(problem, line));
    filaments += static_cast<double>(bars) *
                 (problem.filaments == Filaments::given ? grid.counts[0] * grid.counts[1] : 1);
    planes::check_filament_count(problem, line, filaments);
  };
  size_t done = 0;
  const auto add_planes_before = [&](int line) {
    for (; done < network.planes.size() && network.planes[done].line <= line; ++done) {
      const Plane& plane = network.planes[done];
      const PlaneGrid grid = planes::grid_of(problem, static_cast<int>(done), warnings);
      for (const auto& [named, nodes] : grid.named) {
        for (const int node : nodes) shorts.emplace_back(named, graph.node_count + node);
      }
      add_plane(plane, grid, graph);
      end_body(plane.name, plane.line, plane.filaments, grid.strips.size());
    }
  };
  for (const Segment& segment : network.segments) {
    add_planes_before(segment.line);
    graph.bars.push_back(
        {segment.from, segment.to,
         bar_between(network.nodes[segment.from].place, network.nodes[segment.to].place,
                     segment.width_direction, segment.size),
         segment.round ? Profile::circle : Profile::rectangle, segment.material.conductivity,
         segment.filaments, static_cast<int>(graph.body_names.size())});
    end_body(segment.name, segment.line, segment.filaments, 1);
  }
  add_planes_before(std::numeric_limits<int>::max());
  if (graph.bars.empty())
    throw InputError(graph.body_places.front() +
                     ": the holes leave nothing of the plane. Make them smaller.");

  DisjointSets nets(graph.node_count);
  for (const auto& [a, b] : shorts) nets.join(a, b);
  for (const Joint& joint : network.joints) {
    for (const int node : joint.nodes) nets.join(node, joint.nodes[0]);
  }
  for (const Terminal& terminal : problem.terminals)
    graph.terminal_nodes.push_back(std::get<AtNode>(terminal.faces).node);
  graph.merge_nodes(nets.roots());
  // Rectangular segments are FastHenry's, whose ends are square.
  graph.mitre_bends([](const Bar& bar) { return bar.profile == Profile::circle; });
  return graph;
}

}  // namespace stray::peec
