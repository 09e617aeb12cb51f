#include "fem/sensitivity/moving_surfaces.h"

#include <map>

#include "fem/domain/materials.h"
#include "geometry/mesh/element_map.h"
#include "stray/text.h"

namespace stray {
namespace {

/// How far a face may lie from the surface that it was meshed on, as a share of its size. Chosen.
constexpr double most_misfit = 0.2;

std::vector<FaceAt> patches_of(const Terminal& terminal) {
  std::vector<FaceAt> patches;
  if (const auto* at = std::get_if<FaceAt>(&terminal.faces)) patches = {*at};
  if (const auto* list = std::get_if<FaceList>(&terminal.faces)) patches = list->points;
  std::erase_if(patches, [](const FaceAt& at) { return !at.radius; });
  return patches;
}

/// Whether the region differs from air in its effect on the lumped R and L.
bool counts(const Problem& problem, int region) {
  const Material& material = material_of(problem, region);
  return material.is_metal() || material.is_core() || gauge_weight(problem).factor(region) != 1;
}

/// Where bodies overlap, the surface between them is that of the higher rank.
std::pair<bool, int> rank_of(const Problem& problem, int region) {
  return {material_of(problem, region).is_metal(), region};
}

}  // namespace

MovingSurfaces::MovingSurfaces(const Problem& problem, const Topology& topology)
    : problem_(problem), topology_(topology) {
  const bool has_air = topology.mesh.air_radius > 0;
  for (const Body& body : problem.bodies)
    first_surfaces_.push_back(first_surfaces_.back() + bodies_.emplace_back(body).size());
  surfaces_ = all_surfaces(problem);
  if (problem.geometry && ending_of(*problem.geometry) == ".geo") script_.emplace(problem);
  for (int face = 0; face < topology.face_count(); ++face) {
    auto [own, other] = topology.sides[face];
    if (other.tet < 0) {
      if (!has_air && counts(problem, topology.region(own.tet))) add_face(face, own, air_region);
      continue;
    }
    if (rank_of(problem, topology.region(own.tet)) < rank_of(problem, topology.region(other.tet)))
      std::swap(own, other);
    const int region = topology.region(own.tet), beyond = topology.region(other.tet);
    if (region != beyond && (counts(problem, region) || counts(problem, beyond)))
      add_face(face, own, beyond);
  }
  add_patch_rims(first_surfaces_.back());
  for (int face = 0; face < topology.face_count(); ++face) {
    if (!has_air || !topology.on_boundary(face)) continue;
    for (const int vertex : topology.faces[face]) {
      add_node(vertex, static_cast<int>(surfaces_.size()) - 1);
      const Vector3 normal = nodes_.back().normal, tangent = normal.unitOrthogonal();
      for (const Vector3& held : {tangent, normal.cross(tangent)})
        nodes_.push_back({vertex, held}), leaders_.push_back({place_of(vertex)});
    }
  }
}

std::vector<Surface> MovingSurfaces::all_surfaces(const Problem& problem) const {
  std::vector<Surface> all;
  for (const Body& body : problem.bodies) {
    const BodySurfaces own(body);
    for (int k = 0; k < own.size(); ++k) all.push_back(own[k]);
  }
  const auto add_ball = [&](const Point& center, double radius) {
    all.push_back({Surface::Kind::sphere, vector_of(center), Vector3::Zero(), radius});
  };
  for (const Terminal& terminal : problem.terminals) {
    for (const FaceAt& patch : patches_of(terminal)) add_ball(patch.point, *patch.radius);
  }
  add_ball(topology_.mesh.origin, problem.boundary.radius.value_or(topology_.mesh.outer_radius));
  return all;
}

Vector3 MovingSurfaces::place_of(int entity) const {
  const Topology& topology = topology_;
  const int edge = entity - topology.edge_entity(0);
  return vector_of(topology.mesh.origin) +
         (edge < 0 ? topology.position(entity) : topology.point_on_edge(edge, 0.5));
}

void MovingSurfaces::add_node(int entity, int surface) {
  leaders_.push_back({place_of(entity), surface});
  nodes_.push_back({entity, surfaces_[surface].normal(leaders_.back().place)});
}

void MovingSurfaces::add_face(int face, const Side& side, int other_region) {
  const Topology& topology = topology_;
  const ElementMap element(topology, side.tet);
  const int body = topology.region(side.tet);
  const Barycentric middle = on_face(side.face, Vector3::Constant(1.0 / 3));
  const Vector3 area = element.at(middle).area_normal(side.face),
                place = element.position(middle) + vector_of(topology.mesh.origin);
  const double size = std::sqrt(area.norm());
  const BodySurfaces::Match match = bodies_[body].match(place, area.normalized(), size);
  const bool is_imported = std::holds_alternative<ImportedSolid>(problem_.bodies[body].shape);
  const bool is_drawn = match.surface >= 0 && (!is_imported || match.misfit < most_misfit * size);
  const auto in_script =
      script_ && is_imported && !is_drawn ? script_->face_at(body, place) : ScriptMotion::Face{};
  for (int k = 0; k < 6; ++k) {
    const int entity = topology.entities_of_face(face)[k];
    if (is_drawn) {
      add_node(entity, first_surfaces_[body] + match.surface);
      continue;
    }
    Barycentric at = Barycentric::Zero();
    for (int i = 0; i < 4; ++i) {
      const int vertex = topology.mesh.tetrahedra[side.tet].vertices[i];
      at[i] = k < 3 ? vertex == entity
                    : static_cast<double>(std::ranges::count(
                          topology.edges[entity - topology.edge_entity(0)], vertex)) /
                          2;
    }
    // A quarter-point element has no normal exactly on its sharp edge.
    nodes_.push_back(
        {entity, element.at(0.97 * at + 0.03 * middle).area_normal(side.face).normalized()});
    leaders_.push_back({place_of(entity)});
    if (in_script.solid >= 0)
      leaders_.back().in_script = script_->follow(in_script, leaders_.back().place);
  }
  if (!is_drawn || !material_of(problem_, body).is_core() ||
      !material_of(problem_, other_region).is_core())
    return;
  if (const auto facing = bodies_[other_region].match(place, area.normalized(), size);
      facing.misfit < 1e-3 * size)
    joints_.push_back(
        {place,
         {first_surfaces_[body] + match.surface, first_surfaces_[other_region] + facing.surface}});
}

void MovingSurfaces::add_patch_rims(int first_surface) {
  const Topology& topology = topology_;
  for (size_t t = 0; t < problem_.terminals.size(); ++t) {
    std::map<int, int> faces_at_edge;
    for (const int face : topology.terminal_faces[t]) {
      for (int k = 3; k < 6; ++k) ++faces_at_edge[topology.entities_of_face(face)[k]];
    }
    for (const FaceAt& patch : patches_of(problem_.terminals[t])) {
      const int ball = first_surface++;
      for (const auto& [entity, faces] : faces_at_edge) {
        const auto [from, to] = topology.edges[entity - topology.edge_entity(0)];
        const auto is_on_rim = [&](int node) {
          return std::abs(surfaces_[ball].distance(place_of(node))) < 0.05 * *patch.radius;
        };
        if (faces > 1 || !std::ranges::all_of(std::array{from, to, entity}, is_on_rim)) continue;
        for (const int node : {from, to, entity}) add_node(node, ball);
      }
    }
  }
}

Vector MovingSurfaces::speeds(const Variation& variation) const {
  const std::vector<Surface> moved = all_surfaces(variation.problem);
  if (variation.problem.bodies.size() != bodies_.size() ||
      !std::ranges::equal(surfaces_, moved, {}, &Surface::kind, &Surface::kind))
    throw NoDerivative("a body gains or loses a corner");
  const double radius = topology_.mesh.model_radius;
  for (const CoreJoint& joint : joints_) {
    Vector3 apart = Vector3::Zero();
    for (const int k : joint.surfaces)
      apart =
          surfaces_[k].advance(moved[k], joint.place) * surfaces_[k].normal(joint.place) - apart;
    if (apart.norm() > 1e-12 * radius) throw NoDerivative("it opens a gap between two cores");
  }
  const std::vector<Vector3> shifts =
      script_ ? script_->displacements(variation.problem) : std::vector<Vector3>{};
  Vector advances = Vector::Zero(std::ssize(nodes_));
  for (Eigen::Index k = 0; k < advances.size(); ++k) {
    const auto& [place, surface, in_script] = leaders_[k];
    if (surface >= 0) advances[k] = surfaces_[surface].advance(moved[surface], place);
    if (in_script >= 0) advances[k] = nodes_[k].normal.dot(shifts[in_script]);
  }
  if (advances.cwiseAbs().maxCoeff() > 1e-3 * (radius + vector_of(topology_.mesh.origin).norm()))
    throw NoDerivative("a surface moves discontinuously");
  return advances / variation.step;
}

}  // namespace stray
