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

// A structured binding must name every member, so a new member fails to compile until it is listed.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define STRAY_SEND_ALL(Type, ...)           \
  void serialize(auto& pass, Type& whole) { \
    auto& [__VA_ARGS__] = whole;            \
    pass(__VA_ARGS__);                      \
  }
// NOLINTEND(bugprone-macro-parentheses)

STRAY_SEND_ALL(Box, low, high)
STRAY_SEND_ALL(Cylinder, from, to, radius)
STRAY_SEND_ALL(Sphere, center, radius)
STRAY_SEND_ALL(Wire, path, radius)
STRAY_SEND_ALL(Trace, path, width, thickness, width_direction)
STRAY_SEND_ALL(Prism, points, z, thickness)
STRAY_SEND_ALL(ImportedSolid, which)
STRAY_SEND_ALL(Body, name, place, material, shape, holes, is_chassis)
STRAY_SEND_ALL(FaceAt, point, radius)
STRAY_SEND_ALL(FacesInBox, box)
STRAY_SEND_ALL(FaceNumber, number)
STRAY_SEND_ALL(FaceList, points, numbers)
STRAY_SEND_ALL(FaceGroup, name)
STRAY_SEND_ALL(BodySurface, body)
STRAY_SEND_ALL(AtNode, node)
STRAY_SEND_ALL(OnPads, pads)
STRAY_SEND_ALL(Terminal, name, place, faces, is_pin, is_inside)
STRAY_SEND_ALL(Boundary, kind, radius)
STRAY_SEND_ALL(MeshSettings, order, size, adapt, max_unknowns, time_limit)
STRAY_SEND_ALL(Intended, gaps, size, open_solids)
STRAY_SEND_ALL(Tetrahedron, vertices, region)
STRAY_SEND_ALL(CurvedEdge, vertices, middle)
STRAY_SEND_ALL(Mesh, vertices, tetrahedra, curved_edges, terminals, body_volumes, origin,
               model_radius, air_radius, outer_radius, warnings)
STRAY_SEND_ALL(Colour, rgb, name)
STRAY_SEND_ALL(SurveyFace, id, area, flat, center, point, normal, facets, groups, colour)
STRAY_SEND_ALL(SurveySolid, id, body, name, volume, faces, is_broken, product_name, is_alone)
STRAY_SEND_ALL(Survey, solids)
STRAY_SEND_ALL(Contact, first, second, over_area, overlap)
STRAY_SEND_ALL(FacePlace, face, place)
STRAY_SEND_ALL(Attempt, size_scale, radius_scale, surface_algorithm, volume_algorithm, air)
STRAY_SEND_ALL(Request, task, problem, attempt, places)
STRAY_SEND_ALL(Answer, mesh, survey, warnings, contacts, places, files)

void serialize(auto&, AllSolids&) {}

void serialize(auto& pass, Material& material) {
  auto& [name, conductivity, permeability, permittivity, loss_tangent, measured_at,
         is_semiconducting, unsent_dispersion, unsent_coefficient] = material;
  pass(name, conductivity, permeability, permittivity, loss_tangent, measured_at,
       is_semiconducting);
}

void serialize(auto& pass, Problem& problem) {
  auto& [name, file, unit_name, unit, parameters, with_parameter, with_overrides, geometry,
         allow_geo_commands, intended, bodies, repeats, network, board, bridges, assembly, chassis,
         temperature, terminals, ports, connections, frequencies, method, filaments, physics,
         conductors, boundary, gauge, solver, skin_effect, accuracy, lumped_at, time_budget, mesh,
         limits, studies, study_keys, sweep, sweep_point, assumptions, warnings] = problem;
  pass(file, unit_name, unit, parameters, geometry, allow_geo_commands, intended, bodies, terminals,
       frequencies, physics, boundary, accuracy, lumped_at, mesh);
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
