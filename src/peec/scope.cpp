#include "peec/scope.h"

#include "peec/elements/segments/body_graph.h"
#include "peec/elements/segments/neighbours.h"
#include "peec/elements/segments/network_graph.h"
#include "stray/text.h"

namespace stray::peec {
namespace {

/// Why a material cannot be taken for metal or air.
std::optional<Declined> unlike_air(const Material& material, const std::string& place,
                                   bool permittivity_counts) {
  const std::string name = "the material " + quote(material.name);
  if (material.permeability != 1 || material.is_core())
    return Declined(place, name + " is magnetic");
  if (!material.is_metal() && material.permittivity != 1 && permittivity_counts)
    return Declined(place, name + " is a dielectric");
  return std::nullopt;
}

/// Conductors that touch have a capacitance without bound.
void require_gaps(const Problem& problem, const SegmentGraph& graph) {
  const std::vector<int> conductors = find_conductors(problem, graph).of_node;
  for_each_near_pair(
      graph.bars, [](const Bar&) { return 0.0; },
      [&](int i, int j) {
        const Bar &a = graph.bars[i], &b = graph.bars[j];
        if (conductors[a.from] != conductors[b.from] && bars_touch(a, b))
          throw Declined(graph.body_places[b.body],
                         "the segment " + quote(graph.body_names[b.body]) + " touches " +
                             quote(graph.body_names[a.body]) +
                             " of another conductor, and so has no capacitance to it");
      });
}

}  // namespace

std::optional<Declined> obstacle_to_integrals(const Problem& problem) {
  const std::string file = problem.file.string();
  const bool has_gauge = problem.gauge == Gauge::permittivity;
  if (problem.physics == Physics::full_wave) return Declined(file, "the physics is full wave");
  if (problem.boundary.kind != BoundaryKind::open)
    return Declined(file, "the boundary is not open");
  if (problem.board && !problem.network.empty())
    return Declined(file, "it has `segments` or `planes`");
  if (problem.board && has_gauge) return Declined(file, "its `gauge` is not vacuum");
  for (const Body& body : problem.bodies) {
    if (auto obstacle = unlike_air(body.material, body.place, has_gauge)) return obstacle;
  }
  return std::nullopt;
}

std::optional<Declined> obstacle_to_bars(const Problem& problem) {
  if (auto obstacle = obstacle_to_integrals(problem)) return obstacle;
  const bool has_charge = problem.physics != Physics::mqs, has_network = !problem.network.empty();
  for (const Body& body : problem.bodies) {
    if (auto obstacle = unlike_air(body.material, body.place, has_charge)) return obstacle;
    if (body.material.is_metal() && has_network)
      return Declined(body.place, "the body " + quote(body.name) +
                                      " is metal beside segments, which join only by name");
  }
  for (const Segment& segment : problem.network.segments) {
    if (auto obstacle = unlike_air(segment.material, place_of(problem, segment.line), false))
      return obstacle;
  }
  for (const Plane& plane : problem.network.planes) {
    const std::string place = place_of(problem, plane.line);
    if (auto obstacle = unlike_air(plane.material, place, false)) return obstacle;
    if (has_charge) return Declined(place, "the plane " + quote(plane.name) + " needs capacitance");
  }
  for (const Terminal& terminal : problem.terminals) {
    if (has_network && !std::holds_alternative<AtNode>(terminal.faces))
      return Declined(terminal.place, "the terminal " + quote(terminal.name) + " is no node");
  }
  return std::nullopt;
}

SegmentGraph segment_graph_of(const Problem& problem, std::vector<std::string>& warnings) {
  SegmentGraph graph =
      problem.network.empty() ? graph_of_bodies(problem) : graph_of_network(problem, warnings);
  if (problem.physics == Physics::darwin && !problem.network.empty()) require_gaps(problem, graph);
  if (problem.filaments == Filaments::automatic || problem.physics == Physics::darwin)
    measure_clearances(graph);
  return graph;
}

}  // namespace stray::peec
