#include "geometry/messages/messages.h"

#include <cereal/archives/binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/map.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/variant.hpp>
#include <cereal/types/vector.hpp>
#include <sstream>

namespace cereal {

void serialize(auto& pass, Eigen::Vector3d& v) {
  pass(v[0], v[1], v[2]);
}
void save(auto& pass, const std::filesystem::path& path) {
  pass(path.string());
}
void load(auto& pass, std::filesystem::path& path) {
  std::string text;
  pass(text);
  path = text;
}

}  // namespace cereal

namespace stray {

void serialize(auto& pass, Material& m) {
  pass(m.name, m.conductivity, m.permeability, m.permittivity, m.loss_tangent, m.measured_at,
       m.is_semiconducting);
}
void serialize(auto& pass, Box& b) {
  pass(b.low, b.high);
}
void serialize(auto& pass, Cylinder& c) {
  pass(c.from, c.to, c.radius);
}
void serialize(auto& pass, Sphere& s) {
  pass(s.center, s.radius);
}
void serialize(auto& pass, Wire& w) {
  pass(w.path, w.radius);
}
void serialize(auto& pass, Trace& t) {
  pass(t.path, t.width, t.thickness, t.width_direction);
}
void serialize(auto& pass, Prism& p) {
  pass(p.points, p.z, p.thickness);
}
void serialize(auto&, AllSolids&) {}
void serialize(auto& pass, ImportedSolid& s) {
  pass(s.which);
}
void serialize(auto& pass, Body& b) {
  pass(b.name, b.place, b.material, b.shape, b.holes);
}
void serialize(auto& pass, FaceAt& f) {
  pass(f.point, f.radius);
}
void serialize(auto& pass, FacesInBox& f) {
  pass(f.box);
}
void serialize(auto& pass, FaceNumber& f) {
  pass(f.number);
}
void serialize(auto& pass, FaceList& f) {
  pass(f.points, f.numbers);
}
void serialize(auto& pass, FaceGroup& f) {
  pass(f.name);
}
void serialize(auto& pass, BodySurface& f) {
  pass(f.body);
}
void serialize(auto& pass, AtNode& f) {
  pass(f.node);
}
void serialize(auto& pass, OnPads& f) {
  pass(f.pads);
}
void serialize(auto& pass, Terminal& t) {
  pass(t.name, t.place, t.faces);
}
void serialize(auto& pass, Problem& m) {
  pass(m.name, m.file, m.unit_name, m.unit, m.parameters, m.geometry, m.allow_geo_commands,
       m.bodies, m.terminals, m.frequencies, m.physics, m.conductors, m.boundary.kind,
       m.boundary.radius, m.gauge, m.solver, m.skin_effect, m.accuracy, m.lumped_at, m.mesh.order,
       m.mesh.size, m.mesh.adapt, m.mesh.max_unknowns, m.mesh.time_limit, m.intended.gaps,
       m.intended.size, m.intended.open_solids);
}

void serialize(auto& pass, Tetrahedron& t) {
  pass(t.vertices, t.region);
}
void serialize(auto& pass, CurvedEdge& e) {
  pass(e.vertices, e.middle);
}
void serialize(auto& pass, Mesh& m) {
  pass(m.vertices, m.tetrahedra, m.curved_edges, m.terminals, m.body_volumes, m.origin,
       m.model_radius, m.air_radius, m.outer_radius, m.warnings);
}

void serialize(auto& pass, Colour& c) {
  pass(c.rgb, c.name);
}
void serialize(auto& pass, SurveyFace& f) {
  pass(f.id, f.area, f.flat, f.center, f.point, f.normal, f.facets, f.groups, f.colour);
}
void serialize(auto& pass, SurveySolid& s) {
  pass(s.id, s.body, s.name, s.volume, s.faces, s.part_name, s.is_alone_in_part);
}
void serialize(auto& pass, Contact& c) {
  pass(c.first, c.second, c.over_area, c.overlap);
}

void serialize(auto& pass, Attempt& a) {
  pass(a.size_scale, a.radius_scale, a.surface_algorithm, a.volume_algorithm);
}
void serialize(auto& pass, FacePlace& p) {
  pass(p.face, p.place);
}
void serialize(auto& pass, Request& r) {
  pass(r.task, r.problem, r.attempt, r.survey.solids, r.places);
}
void serialize(auto& pass, Answer& a) {
  pass(a.mesh, a.survey.solids, a.warnings, a.contacts, a.places, a.files);
}

namespace {

template <typename Message>
std::string packed(const Message& message) {
  std::ostringstream stream;
  cereal::BinaryOutputArchive{stream}(message);
  return std::move(stream).str();
}

template <typename Message>
Message unpacked(const std::string& bytes) {
  std::istringstream stream(bytes);
  Message message{};
  cereal::BinaryInputArchive{stream}(message);
  return message;
}

}  // namespace

std::string bytes_of(const Request& request) {
  return packed(request);
}

std::string bytes_of(const Answer& answer) {
  return packed(answer);
}

Request request_from(const std::string& bytes) {
  return unpacked<Request>(bytes);
}

Answer answer_from(const std::string& bytes) {
  return unpacked<Answer>(bytes);
}

}  // namespace stray
