#include "solvers/integral/segments/network_frame.h"

#include "model/disjoint_sets.h"
#include "model/planes/plane_grid.h"
#include "stray/error.h"

namespace stray::integral {
namespace {

using planes::PlaneGrid;

void add_plane(const Plane& plane, const PlaneGrid& grid, Frame& frame) {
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
    frame.bars.push_back({frame.node_count + strip.from, frame.node_count + strip.to, shape,
                          strip.is_slab ? Profile::slab : Profile::rectangle,
                          plane.material.conductivity, plane.filaments,
                          static_cast<int>(frame.part_names.size())});
  }
  frame.node_count += grid.node_count;
}

}  // namespace

Frame frame_of_network(const Model& model, std::vector<std::string>& warnings) {
  const Network& network = model.network;
  Frame frame{static_cast<int>(network.nodes.size())};
  std::vector<std::pair<int, int>> shorts;
  double filaments = 0;
  const auto end_part = [&](const std::string& name, int line, const FilamentGrid& grid,
                            size_t bars) {
    frame.part_names.push_back(name);
    frame.part_places.push_back(place_of(model, line));
    filaments += static_cast<double>(bars) *
                 (model.filaments == Filaments::given ? grid.counts[0] * grid.counts[1] : 1);
    planes::check_filament_count(model, line, filaments);
  };
  size_t done = 0;
  const auto add_planes_before = [&](int line) {
    for (; done < network.planes.size() && network.planes[done].line <= line; ++done) {
      const Plane& plane = network.planes[done];
      const PlaneGrid grid = planes::grid_of(model, static_cast<int>(done), warnings);
      for (const auto& [named, nodes] : grid.named) {
        for (const int node : nodes) shorts.emplace_back(named, frame.node_count + node);
      }
      add_plane(plane, grid, frame);
      end_part(plane.name, plane.line, plane.filaments, grid.strips.size());
    }
  };
  for (const Segment& segment : network.segments) {
    add_planes_before(segment.line);
    frame.bars.push_back(
        {segment.from, segment.to,
         bar_between(network.nodes[segment.from].place, network.nodes[segment.to].place,
                     segment.width_direction, segment.size),
         segment.round ? Profile::circle : Profile::rectangle, segment.material.conductivity,
         segment.filaments, static_cast<int>(frame.part_names.size())});
    end_part(segment.name, segment.line, segment.filaments, 1);
  }
  add_planes_before(std::numeric_limits<int>::max());
  if (frame.bars.empty())
    throw InputError(frame.part_places.front() +
                     ": the holes leave nothing of the plane. Make them smaller.");

  DisjointSets nets(frame.node_count);
  for (const auto& [a, b] : shorts) nets.join(a, b);
  for (const Joint& joint : network.joints) {
    for (const int node : joint.nodes) nets.join(node, joint.nodes[0]);
  }
  for (const Terminal& terminal : model.terminals)
    frame.terminal_nodes.push_back(std::get<AtNode>(terminal.faces).node);
  frame.merge_nodes(nets.roots());
  // Rectangular segments are FastHenry's, whose ends are square.
  frame.mitre_bends([](const Bar& bar) { return bar.profile == Profile::circle; });
  return frame;
}

}  // namespace stray::integral
