#include "fem/cores/lead_directions.h"

#include <map>

#include "fem/domain/materials.h"
#include "problem/constants.h"

namespace stray {
namespace {

/// Two pieces form one core if their gap is at most this share of the smaller one's diagonal.
/// Chosen.
constexpr double widest_core_gap = 0.2;

/// The cosine of the half angle, 70°, below which a cone is no longer nearly a half space. Chosen.
constexpr double narrow_cone = 0.35;

/// Terminals count as wired side by side if they see each other and are closer than this share of
/// the diagonals of the core and of their own conductors. The two ends of a short lead never are.
/// Chosen.
constexpr double close_terminals = 0.2;

/// A Fibonacci lattice, with directions about 10° apart.
std::vector<Vector3> directions_on_sphere() {
  constexpr int count = 400;
  std::vector<Vector3> directions;
  for (int k = 0; k < count; ++k) {
    const double z = 1 - (2 * k + 1.0) / count, angle = 2 * pi * std::numbers::phi * k;
    const double radius = std::sqrt(1 - z * z);
    directions.emplace_back(radius * std::cos(angle), radius * std::sin(angle), z);
  }
  return directions;
}

/// Whether the ray misses the core up to `reach` times `along`.
bool is_clear(const Vector3& from, const Vector3& along, double reach,
              const std::vector<Corners>& core) {
  return std::ranges::none_of(core, [&](const Corners& corners) {
    const Vector3 normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
    const double distance = normal.dot(corners[0] - from) / normal.dot(along);
    return distance * along.norm() > 1e-6 * std::sqrt(normal.norm()) && distance < reach &&
           lies_over(corners, from + distance * along, 1e-6);
  });
}

struct Cone {
  Vector3 axis;
  bool is_wide;  ///< nearly a half space
};

/// The widest cone from `terminal` that contains none of `core`; none if the core encloses it.
std::optional<Cone> widest_cone(const Vector3& terminal, const std::vector<Corners>& core) {
  Eigen::Matrix3Xd towards(3, core.size());
  Vector3 middle = Vector3::Zero();
  for (int k = 0; const Corners& corners : core) {
    const Vector3 offset = (corners[0] + corners[1] + corners[2]) / 3 - terminal;
    middle += offset * (corners[1] - corners[0]).cross(corners[2] - corners[0]).norm();
    towards.col(k++) = offset.normalized();
  }
  std::vector<std::pair<double, Vector3>> cones;
  const auto add = [&](const Vector3& axis, double bonus) {
    cones.emplace_back(axis.transpose().lazyProduct(towards).maxCoeff() - bonus, axis);
  };
  // Straight away from the core wins a near tie, which keeps the result the same under rotation.
  if (middle.norm() > 0) add(-middle.normalized(), 0.15);
  for (const Vector3& axis : directions_on_sphere()) add(axis, 0);
  std::ranges::stable_sort(cones, {}, &std::pair<double, Vector3>::first);
  for (const auto& cone : cones) {
    if (is_clear(terminal, cone.second, HUGE_VAL, core))
      return Cone{cone.second, cone.first < narrow_cone};
  }
  return std::nullopt;
}

}  // namespace

CoreGroups::CoreGroups(const MeshedProblem& d) : of_tet(d.topology.tet_count(), -1) {
  const Topology& topology = d.topology;
  Subdomain cores(topology, [&](int region) {
    const int group = d.skin.group_of(region);
    return group < 0 ? material_of(d.problem, region).is_core()
                     : group < d.lossy_groups() && d.skin.groups[group].takes_leads;
  });
  tets = std::move(cores.tets);
  DisjointSets& pieces = cores.pieces;
  const auto corners_of = [&](int tet) { return topology.mesh.tetrahedra[tet].vertices; };
  std::map<int, Eigen::AlignedBox3d> boxes;
  for (const int tet : tets) {
    for (const int vertex : corners_of(tet))
      boxes[pieces.find(vertex)].extend(topology.position(vertex));
  }
  for (const auto& [first, a] : boxes) {
    for (const auto& [second, b] : boxes) {
      if (a.exteriorDistance(b) <
          widest_core_gap * std::min(a.diagonal().norm(), b.diagonal().norm()))
        pieces.join(first, second);
    }
  }
  std::map<int, int> numbers;
  for (const int tet : tets)
    of_tet[tet] = numbers.emplace(pieces.find(corners_of(tet)[0]), numbers.size()).first->second;
  surfaces.resize(numbers.size());
  for (const Side& side : cores.surface) {
    const Triangle& own = topology.faces[topology.tet_faces[side.tet][side.face]];
    surfaces[of_tet[side.tet]].push_back(
        {topology.position(own[0]), topology.position(own[1]), topology.position(own[2])});
  }
}

std::vector<LeadDirection> lead_directions(const std::vector<LeadStart>& terminals,
                                           const std::vector<Corners>& core) {
  Eigen::AlignedBox3d box;
  for (const Corners& corners : core) box.extend(corners[0]);
  std::vector<LeadDirection> directions;
  std::map<Point, std::optional<Cone>> cones;  // by the centre of a group of close terminals
  for (const auto& [terminal, own_size] : terminals) {
    Vector3 sum = Vector3::Zero();
    int neighbours = 0;
    for (const auto& [other, its_size] : terminals) {
      const double size = std::min({box.diagonal().norm(), own_size, its_size});
      if ((other - terminal).norm() < close_terminals * size &&
          is_clear(terminal, other - terminal, 1, core))
        sum += other, ++neighbours;
    }
    const auto [known, is_new] = cones.try_emplace(point_of(sum / neighbours));
    if (is_new) known->second = widest_cone(sum / neighbours, core);
    std::optional<Cone> cone = known->second;
    const bool is_shared =
        neighbours > 1 && (!cone || is_clear(terminal, cone->axis, HUGE_VAL, core));
    if (neighbours > 1 && !is_shared) cone = widest_cone(terminal, core);
    directions.push_back(
        {cone ? std::optional(cone->axis) : std::nullopt, is_shared || (cone && cone->is_wide)});
  }
  return directions;
}

}  // namespace stray
