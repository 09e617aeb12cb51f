#include "solvers/integral/scope.h"

#include "solvers/integral/segments/body_frame.h"
#include "solvers/integral/segments/neighbours.h"
#include "solvers/integral/segments/network_frame.h"
#include "stray/text.h"

namespace stray::integral {
namespace {

void require_air(const Model& model, const Material& material, const std::string& place) {
  const std::string name = "the material " + quote(material.name);
  if (material.permeability != 1 || material.is_core())
    throw Unsuited(place, name + " is magnetic");
  const bool permittivity_counts =
      model.physics != Physics::mqs || model.gauge == Gauge::permittivity;
  if (!material.is_metal() && material.permittivity != 1 && permittivity_counts)
    throw Unsuited(place, name + " is a dielectric");
}

void check_physics(const Model& model) {
  check_surroundings(model);
  for (const Body& body : model.bodies) {
    require_air(model, body.material, body.place);
    if (body.material.is_metal() && !model.network.empty())
      throw Unsuited(body.place, "the body " + quote(body.name) +
                                     " is metal beside segments, which join only by name");
  }
  for (const Segment& segment : model.network.segments)
    require_air(model, segment.material, place_of(model, segment.line));
  for (const Plane& plane : model.network.planes) {
    require_air(model, plane.material, place_of(model, plane.line));
    if (model.physics == Physics::darwin)
      throw Unsuited(place_of(model, plane.line),
                     "the plane " + quote(plane.name) + " needs capacitance");
  }
  for (const Terminal& terminal : model.terminals) {
    if (!model.network.empty() && !std::holds_alternative<AtNode>(terminal.faces))
      throw Unsuited(terminal.place, "the terminal " + quote(terminal.name) + " is no node");
  }
}

/// Conductors that touch have a capacitance without bound.
void require_gaps(const Model& model, const Frame& frame) {
  const std::vector<int> conductors = find_conductors(model, frame).of_node;
  for_each_near_pair(
      frame.bars, [](const Bar&) { return 0.0; },
      [&](int i, int j) {
        const Bar &a = frame.bars[i], &b = frame.bars[j];
        if (conductors[a.from] != conductors[b.from] && bars_touch(a, b))
          throw Unsuited(frame.part_places[b.part],
                         "the segment " + quote(frame.part_names[b.part]) + " touches " +
                             quote(frame.part_names[a.part]) +
                             " of another conductor, and so has no capacitance to it");
      });
}

}  // namespace

void check_surroundings(const Model& model) {
  const std::string file = model.file.string();
  if (model.physics == Physics::full_wave) throw Unsuited(file, "the physics is full wave");
  if (model.boundary.kind != BoundaryKind::open) throw Unsuited(file, "the boundary is not open");
  if (model.board && !model.network.empty()) throw Unsuited(file, "it has `segments` or `planes`");
  for (const Body& body : model.bodies) {
    const std::string name = "the material " + quote(body.material.name);
    if (body.material.permeability != 1 || body.material.is_core())
      throw Unsuited(body.place, name + " is magnetic");
    if (model.gauge == Gauge::permittivity) require_air(model, body.material, body.place);
  }
  if (model.board && model.gauge == Gauge::permittivity)
    throw Unsuited(file, "its `gauge` is not vacuum");
}

Frame frame_of(const Model& model, std::vector<std::string>& warnings) {
  check_physics(model);
  Frame frame = model.network.empty() ? frame_of_bodies(model) : frame_of_network(model, warnings);
  if (model.physics == Physics::darwin && !model.network.empty()) require_gaps(model, frame);
  if (model.filaments == Filaments::automatic || model.physics == Physics::darwin)
    measure_clearances(frame);
  return frame;
}

}  // namespace stray::integral
