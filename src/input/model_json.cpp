#include "input/model_json.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>

#include "input/keywords.h"
#include "problem/pcb/board.h"
#include "stray/text.h"

namespace stray {
namespace {

using Json = nlohmann::ordered_json;
using keywords::word;

Json one(const char* key, Json value) {
  Json json;
  json[key] = std::move(value);
  return json;
}

/// Writes shapes and terminals.
struct Writer {
  const Problem& problem;

  /// Rounded, so that 0.3 mm does not come back from metres as 0.30000000000000004.
  double length(double metres) const {
    return *to_number(fmt::format("{:.15g}", metres / problem.unit));
  }
  Json point(const Point& x) const { return {length(x[0]), length(x[1]), length(x[2])}; }
  Json corners(const Box& box) const {
    Json json = point(box.low);
    for (const double x : box.high) json.push_back(length(x));
    return json;
  }
  Json path(const std::vector<Point>& points) const {
    Json json;
    for (const Point& x : points) json.push_back(point(x));
    return json;
  }
  std::string terminal(int number) const {
    return number == reference_terminal ? "ref" : problem.terminals[number].name;
  }

  Json operator()(const Box& box) const { return one("box", corners(box)); }
  Json operator()(const Cylinder& c) const {
    return one("cylinder",
               {{"from", point(c.from)}, {"to", point(c.to)}, {"radius", length(c.radius)}});
  }
  Json operator()(const Sphere& s) const {
    return one("sphere", {{"center", point(s.center)}, {"radius", length(s.radius)}});
  }
  Json operator()(const Wire& w) const {
    return one("wire", {{"path", path(w.path)}, {"radius", length(w.radius)}});
  }
  Json operator()(const Trace& t) const {
    Json json{
        {"path", path(t.path)}, {"width", length(t.width)}, {"thickness", length(t.thickness)}};
    if (t.width_direction) json["width_direction"] = *t.width_direction;
    return one("trace", json);
  }
  Json operator()(const Prism& p) const {
    Json points;
    for (const Pair& corner : p.points) points.push_back(sizes(corner));
    return one("polygon",
               {{"points", points}, {"z", length(p.z)}, {"thickness", length(p.thickness)}});
  }
  Json operator()(const ImportedSolid& solid) const {
    if (const auto* number = std::get_if<int>(&solid.which)) return one("solid", *number);
    if (const auto* name = std::get_if<std::string>(&solid.which))
      return one("solid", one("name", *name));
    if (const auto* inside = std::get_if<Point>(&solid.which))
      return one("solid", one("at", point(*inside)));
    return one("solid", "all");
  }

  Json operator()(const FaceAt& face) const {
    Json json = one("at", point(face.point));
    if (face.radius) json["radius"] = length(*face.radius);
    return json;
  }
  Json operator()(const FacesInBox& faces) const { return one("in_box", corners(faces.box)); }
  Json operator()(const FaceNumber& face) const { return one("face", face.number); }
  Json operator()(const FaceList& list) const {
    Json json;
    for (const FaceNumber& face : list.numbers) json["face"].push_back(face.number);
    for (const FaceAt& face : list.points) {
      json["at"].push_back(point(face.point));
      if (face.radius) json["radius"] = length(*face.radius);
    }
    return json;
  }
  Json operator()(const FaceGroup& group) const { return one("group", group.name); }
  Json operator()(const BodySurface& surface) const {
    return one("body", problem.bodies[surface.body].name);
  }
  Json operator()(const AtNode& at) const { return one("node", node(at.node)); }
  Json operator()(const OnPads& on) const {
    std::set<std::string> names;
    for (const int pad : on.pads) names.insert(problem.board->board->pads[pad].name());
    return one("pad", names);
  }

  const std::string& node(int number) const { return problem.network.nodes[number].name; }
  Json sizes(const Pair& pair) const { return {length(pair[0]), length(pair[1])}; }

  Json features(const std::vector<PlaneFeature>& list,
                const std::vector<FeatureForm>& forms) const {
    Json json = Json::array();
    for (const PlaneFeature& feature : list) {
      Json values;
      for (const double x : feature.values) values.push_back(length(x));
      if (feature.kind == PlaneFeature::Kind::trace) values.back() = feature.values.back();
      json.push_back(one(std::ranges::find(forms, feature.kind, &FeatureForm::kind)->word, values));
    }
    return json;
  }

  Json operator()(const Segment& s) const {
    Json json{{"material", s.material.name}, {"from", node(s.from)}, {"to", node(s.to)}};
    if (s.round) return json.update(one("radius", length(s.size[0] / 2))), json;
    json["width"] = length(s.size[0]);
    json["thickness"] = length(s.size[1]);
    json["width_direction"] = s.width_direction;
    json["filaments"] = s.filaments.counts;
    json["ratios"] = s.filaments.ratios;
    return json;
  }

  Json operator()(const Plane& p) const {
    Json json{{"material", p.material.name},
              {"corners", path({p.corners.begin(), p.corners.end()})},
              {"thickness", length(p.thickness)},
              {"filaments", p.filaments.counts[1]},
              {"ratio", p.filaments.ratios[1]}};
    if (p.uniform) {
      json["cells"] = p.uniform->cells;
      if (p.uniform->bar_widths) json["bar_widths"] = sizes(*p.uniform->bar_widths);
      json["holes"] = features(p.uniform->holes, hole_forms);
      return json;
    }
    json.update(p.graded.tree.empty() ? Json{{"start", p.graded.start}, {"meshed", p.graded.meshed}}
                                      : one("tree", p.graded.tree));
    json["refine"] = features(p.graded.refinements, refinement_forms);
    return json;
  }
};

/// For a key that is known to be new: `object[key]` searches all the others first.
void append(Json& object, const std::string& key, Json value) {
  if (object.is_null()) object = Json::object();
  object.get_ref<Json::object_t&>().emplace_back(key, std::move(value));
}

Json permeability_json(const Material& m) {
  if (!m.dispersion) return m.permeability;
  if (m.dispersion->table.empty())
    return {{"initial", m.permeability}, {"corner", m.dispersion->terms[0].corner}};
  Json rows;
  for (const auto& [frequency, real, loss] : m.dispersion->table)
    rows.push_back({frequency, real, loss});
  return {{"table", rows}};
}

void add_material(const Material& m, Json& json) {
  if (json["materials"].contains(m.name)) return;
  json["materials"][m.name] = {
      {"conductivity", m.conductivity * resistivity_ratio(m, json.at("temperature"))},
      {"permeability", permeability_json(m)},
      {"permittivity", m.permittivity},
      {"loss_tangent", m.loss_tangent},
      {"measured_at", m.measured_at}};
  if (m.is_metal() && m.temperature_coefficient)
    json["materials"][m.name]["temperature_coefficient"] = *m.temperature_coefficient;
  if (m.is_semiconducting || (m.is_metal() && m.permeability > 1 && m.permittivity > 1))
    json["materials"][m.name]["core"] = m.is_semiconducting;
}

void add_network(const Writer& writer, Json& json) {
  const Network& network = writer.problem.network;
  for (const Plane& plane : network.planes) {
    add_material(plane.material, json);
    append(json["planes"], plane.name, writer(plane));
  }
  for (const NetworkNode& node : network.nodes) {
    Json& holder = node.plane < 0 ? json : json["planes"][network.planes[node.plane].name];
    append(holder["nodes"], node.name,
           node.patch ? Json{{"at", writer.point(node.place)}, {"size", writer.sizes(*node.patch)}}
                      : writer.point(node.place));
  }
  for (const Segment& segment : network.segments) {
    add_material(segment.material, json);
    append(json["segments"], segment.name, writer(segment));
  }
  for (const Joint& joint : network.joints) {
    Json& names = json["joints"].emplace_back(Json::array());
    for (const int node : joint.nodes) names.push_back(writer.node(node));
  }
}

void add_board(const Writer& writer, Json& json) {
  const Problem& problem = writer.problem;
  const BoardUse& use = *problem.board;
  const pcb::Board& board = *use.board;
  json["board"] = board.file.lexically_proximate(problem.file.parent_path()).string();
  add_material(use.copper, json);
  if (!use.keeps_neighbours) {
    for (const int net : use.nets) json["nets"].push_back(board.nets[net]);
  }
  if (use.has_all_nets) json["nets"] = "all";
  if (use.region) {
    for (const Pair& corner : {use.region->low, use.region->high}) {
      for (const double x : corner) json["region"].push_back(writer.length(x));
    }
  }
  for (const pcb::Layer& layer : board.layers)
    json["stackup"][layer.name] = writer.length(layer.thickness);
  const auto add_dielectric = [&](const pcb::Dielectric& gap) {
    json["stackup"][gap.name] = {{"thickness", writer.length(gap.thickness)},
                                 {"permittivity", gap.material.permittivity},
                                 {"loss_tangent", gap.material.loss_tangent},
                                 {"measured_at", gap.material.measured_at}};
  };
  std::ranges::for_each(board.dielectrics, add_dielectric);
  for (const pcb::Dielectric& mask : board.masks) {
    json["stackup"][mask.name] = 0;
    if (mask.thickness > 0) add_dielectric(mask);
  }
  json["etch"] = writer.length(use.etch);
  json["stackup"]["plating"] = writer.length(board.plating);
  for (const Bridge& bridge : problem.bridges)
    json["bridges"].push_back({{"between", Json::array({writer.terminal(bridge.terminals[0]),
                                                        writer.terminal(bridge.terminals[1])})},
                               {"height", writer.length(bridge.height)},
                               {"thickness", writer.length(bridge.thickness)}});
}

void add_structure(const Writer& writer, Json& json) {
  const Problem& problem = writer.problem;
  for (const char* section : {"materials", "bodies", "terminals", "ports"})
    json[section] = Json::object();
  for (int k = 0; k < std::ssize(problem.bodies); ++k) {
    const Body& body = problem.bodies[k];
    if (body.is_chassis) continue;
    add_material(body.material, json);
    Json& entry = json["bodies"][body.name] = one("material", body.material.name);
    entry.update(std::visit(writer, body.shape));
    for (const Shape& hole : body.holes) entry["holes"].push_back(std::visit(writer, hole));
    const auto repeat = std::ranges::find(problem.repeats, k, &Repeat::first);
    if (repeat == problem.repeats.end()) continue;
    entry["repeat"] = {{"count", repeat->count}, {"step", writer.point(repeat->step)}};
    k += repeat->count - 1;
  }
  add_network(writer, json);
  if (problem.board) add_board(writer, json);
  if (const auto& chassis = problem.chassis) {
    add_material(chassis->material, json);
    json["chassis"] = {{"distance", writer.length(chassis->distance)},
                       {"side", chassis->is_above ? "top" : "bottom"},
                       {"thickness", writer.length(chassis->thickness)},
                       {"material", chassis->material.name}};
  }
  if (!problem.assembly.keys.empty()) json.update(Json::parse(problem.assembly.keys));
  // The reader adds a bridge's own terminals and their connections again.
  for (const Terminal& terminal : problem.terminals) {
    if (terminal.is_pin) json["terminals"][terminal.name] = std::visit(writer, terminal.faces);
  }
  const auto is_of_bridge = [&](int number) {
    return number != reference_terminal && !problem.terminals[number].is_pin;
  };
  for (const Port& port : problem.ports)
    json["ports"][port.name] = Json::array({writer.terminal(port.from), writer.terminal(port.to)});
  json["connect"] = Json::array();
  for (const Connection& connection : problem.connections) {
    if (std::ranges::any_of(connection.terminals, is_of_bridge)) continue;
    Json& net = json["connect"].emplace_back(Json::array());
    for (const int terminal : connection.terminals) net.push_back(writer.terminal(terminal));
  }
}

void add_settings(const Writer& writer, Json& json) {
  const Problem& problem = writer.problem;
  json["frequencies"] = problem.frequencies;
  json["method"] = word(keywords::method, problem.method);
  json["filaments"] = word(keywords::filaments, problem.filaments);
  json["physics"] = word(keywords::physics, problem.physics);
  json["conductors"] = word(keywords::conductors, problem.conductors);
  json["boundary"] = word(keywords::boundary, problem.boundary.kind);
  if (problem.boundary.radius)
    json["boundary"] = {{"kind", json["boundary"]},
                        {"radius", writer.length(*problem.boundary.radius)}};
  json["gauge"] = word(keywords::gauge, problem.gauge);
  json["solver"] = word(keywords::solver, problem.solver);
  json["skin_effect"] = word(keywords::skin_effect, problem.skin_effect);
  json["accuracy"] = problem.accuracy;
  json["lumped_at"] = problem.lumped_at;
  if (problem.time_budget) json["time_budget"] = *problem.time_budget;
  const Intended& intended = problem.intended;
  for (size_t k = 0; const bool is_meant : {intended.gaps, intended.size, intended.open_solids}) {
    if (is_meant && !problem.bodies.empty()) json["intended"].push_back(keywords::intended[k]);
    ++k;
  }
  json["mesh"] = {{"order", problem.mesh.order},
                  {"adapt", problem.mesh.adapt},
                  {"max_unknowns", problem.mesh.max_unknowns},
                  {"time_limit", problem.mesh.time_limit}};
  if (problem.mesh.size) json["mesh"]["size"] = writer.length(*problem.mesh.size);
  for (const Limit& limit : problem.limits) {
    Json& entry = json["limits"][limit.name];
    entry[word(keywords::limit, limit.quantity)] =
        limit.subjects.empty() ? Json("lowest") : Json(limit.subjects);
    if (limit.least) entry["min"] = *limit.least;
    if (limit.most) entry["max"] = *limit.most;
    if (limit.frequency) entry["at"] = *limit.frequency;
  }
  if (!problem.studies.empty()) json.update(Json::parse(problem.study_keys));
  for (const SweepAxis& axis : problem.sweep)
    json["sweep"][axis.key] = axis.words.empty() ? Json(axis.values) : Json(axis.words);
}

Json as_json(const Node& node) {
  if (node.kind == Node::Kind::scalar) return node.text;
  Json json = node.kind == Node::Kind::list ? Json::array() : Json::object();
  for (const Node& item : node.items)
    json.is_array() ? json.push_back(as_json(item)) : append(json, item.key, as_json(item));
  return json;
}

}  // namespace

std::string keys_json(const Entry& file, const std::vector<std::string>& keys) {
  Json json = Json::object();
  for (const std::string& key : keys) {
    if (const auto entry = file.find(key)) json[key] = as_json(entry->node());
  }
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string model_json(const Problem& problem) {
  Json json{{"name", problem.name},
            {"units", problem.unit_name},
            {"parameters", problem.parameters},
            {"temperature", problem.temperature}};
  if (problem.geometry)
    json["geometry"] = problem.geometry->lexically_proximate(problem.file.parent_path()).string();
  add_structure({problem}, json);
  add_settings({problem}, json);
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace stray
