#include "fem/cores/closing_leads.h"

#include <fmt/core.h>

#include "problem/constants.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

/// Below this ratio of radius to distance, a patch's field is that of its centre within 0.2 %.
/// Derived: the error is of second order.
constexpr double small_patch = 0.05;

/// The Biot–Savart field of 1 A that comes from infinity against `along` and ends at `end`.
Vector3 lead_field(const Vector3& end, const Vector3& along, double radius, const Vector3& place) {
  const Vector3 offset = place - end;
  const double distance = offset.norm();
  return offset.cross(along) /
         (4 * pi * std::max(distance * (distance - along.dot(offset)), radius * radius / 2));
}

}  // namespace

ClosingLeads::ClosingLeads(const MeshedProblem& d) : d_(&d), groups_(d) {
  if (!has_cores()) return;
  std::vector<Eigen::AlignedBox3d> conductors(d.metal.count());
  for (int vertex = 0; vertex < d.topology.vertex_count(); ++vertex) {
    if (const int conductor = d.metal.of_vertex[vertex]; conductor >= 0)
      conductors[conductor].extend(d.topology.position(vertex));
  }
  std::vector<LeadStart> starts;
  for (int terminal = 0; terminal < d.topology.terminal_faces.size(); ++terminal)
    starts.push_back({terminals_.emplace_back(patches_of(d, terminal))[0].center,
                      conductors[d.metal.of_terminal[terminal]].diagonal().norm()});
  for (const std::vector<Corners>& core : groups_.surfaces)
    directions_.push_back(lead_directions(starts, core));
}

void ClosingLeads::require_unambiguous(int terminal) const {
  for (int group = 0; group < directions_.size(); ++group) {
    if (directions_[group][terminal].is_unambiguous) continue;
    const int tet =
        static_cast<int>(std::ranges::find(groups_.of_tet, group) - groups_.of_tet.begin());
    const Terminal& own = d_->problem.terminals[terminal];
    throw InputError(fmt::format(
        "{}: the terminal {} lies inside the outline of the magnetic body {}. The inductance "
        "depends on how its wire leaves that body, which the model does not show.\
Extend the lead "
        "until it is clear of the body, or until it ends beside its return conductor.",
        own.place, quote(own.name), quote(d_->problem.bodies[d_->topology.region(tet)].name)));
  }
}

ClosingLeads::PatchTree ClosingLeads::patches_of(const MeshedProblem& d, int terminal) {
  const FaceSampler sampler(d.scalars, Quantity::derivative, 2);
  std::vector<Patch> points;
  double area = 0;
  for (const int face : d.topology.terminal_faces[terminal]) {
    const Side side = d.topology.sides[face][0];
    const ElementMap element(d.topology, side.tet);
    for (const FacePoint& point : sampler.points(side)) {
      points.push_back({element.position(point.place), std::sqrt(point.area / pi), point.area});
      area += point.area;
    }
  }
  for (Patch& point : points) point.share /= area;
  PatchTree tree(1);
  split(points, 0, tree);
  return tree;
}

void ClosingLeads::split(std::span<Patch> points, int number, PatchTree& tree) {
  Patch whole{Vector3::Zero(), 0, 0};
  Eigen::AlignedBox3d box;
  for (const Patch& point : points)
    whole.center += point.share * point.center, whole.share += point.share,
        box.extend(point.center);
  whole.center /= whole.share;
  for (const Patch& point : points)
    whole.radius = std::max({whole.radius, point.radius, (point.center - whole.center).norm()});
  if (points.size() > 1) whole.first_half = static_cast<int>(tree.size());
  tree[number] = whole;
  if (points.size() == 1) return;
  Eigen::Index axis = 0;
  box.sizes().maxCoeff(&axis);
  std::ranges::sort(points, {}, [&](const Patch& point) { return point.center[axis]; });
  tree.resize(tree.size() + 2);
  split(points.first(points.size() / 2), whole.first_half, tree);
  split(points.subspan(points.size() / 2), whole.first_half + 1, tree);
}

/// The outer boundary adds a Kelvin image to g. A magnetic boundary also adds a line source from
/// the image to infinity. The leads of both run outward.
Vector3 ClosingLeads::lead_and_image(const Patch& patch, const Vector3& along,
                                     const Vector3& place) const {
  Vector3 own = lead_field(patch.center, along, patch.radius, place);
  const double wall = d_->topology.mesh.outer_radius, ratio = wall / patch.center.norm();
  if (ratio > 1e6) return own;
  const Vector3 image = ratio * ratio * patch.center;
  const double strength =
      d_->boundary == OuterBoundary::electric ? -ratio : ratio + (place - image).norm() / wall;
  return own + strength * lead_field(image, image.normalized(), 0, place);
}

Block ClosingLeads::field(int tet, const std::vector<Barycentric>& points,
                          const Vector3& offset) const {
  const ElementMap element(d_->topology, tet);
  const Vector3 middle = element.position(centroid());
  std::vector<Vector3> places;
  for (const Barycentric& point : points) places.emplace_back(element.position(point) + offset);
  Block sum = Block::Zero(3 * std::ssize(places), std::ssize(terminals_));
  for (int terminal = 0; terminal < sum.cols(); ++terminal) {
    const std::optional<Vector3>& along = directions_[groups_.of_tet[tet]][terminal].along;
    for (Indices pending{0}; along && !pending.empty();) {
      const Patch& patch = terminals_[terminal][pending.back()];
      pending.pop_back();
      const Vector3 apart = middle - patch.center;
      const double distance = (apart - std::max(apart.dot(*along), 0.0) * *along).norm();
      if (patch.first_half >= 0 && patch.radius > small_patch * distance) {
        pending.insert(pending.end(), {patch.first_half, patch.first_half + 1});
        continue;
      }
      for (Eigen::Index q = 0; q < places.size(); ++q)
        sum.block<3, 1>(3 * q, terminal) += patch.share * lead_and_image(patch, *along, places[q]);
    }
  }
  return sum;
}

Block ClosingLeads::surface_current(const Side& inside,
                                    const std::vector<FacePoint>& points) const {
  Block current = field(inside.tet, places_of(points));
  for (Eigen::Index q = 0; q < points.size(); ++q) {
    for (auto column : current.middleRows<3>(3 * q).colwise())
      column = Vector3(column).cross(points[q].normal);
  }
  return current;
}

}  // namespace stray
