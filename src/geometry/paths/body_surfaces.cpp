#include "geometry/paths/body_surfaces.h"

#include "geometry/paths/swept_paths.h"

namespace stray {
namespace {

using Eigen::Vector3d;

Surface plane(const Vector3d& origin, const Vector3d& outward) {
  return {Surface::Kind::plane, origin, outward.normalized()};
}

/// To a place from the nearest point of the centre, the axis or the ring.
Vector3d from_core(const Surface& surface, const Vector3d& place) {
  Vector3d offset = place - surface.origin;
  if (surface.kind == Surface::Kind::sphere) return offset;
  Vector3d radial = offset - offset.dot(surface.axis) * surface.axis;
  if (surface.kind == Surface::Kind::cylinder) return radial;
  return offset - surface.ring_radius * radial.normalized();
}

}  // namespace

double Surface::distance(const Vector3d& place) const {
  return kind == Kind::plane ? axis.dot(place - origin) : from_core(*this, place).norm() - radius;
}

Vector3d Surface::normal(const Vector3d& place) const {
  return kind == Kind::plane ? axis : from_core(*this, place).normalized();
}

BodySurfaces::BodySurfaces(const Body& body) {
  const auto add_shape = [&](const Shape& shape) {
    std::visit([&](const auto& own) { add(own); }, shape);
  };
  add_shape(body.shape);
  std::ranges::for_each(body.holes, add_shape);
}

BodySurfaces::Match BodySurfaces::match(const Vector3d& place, const Vector3d& normal,
                                        double size) const {
  Match best;
  for (const Piece& piece : pieces_) {
    double outside = 0;
    for (int k = piece.first; k < piece.first + piece.count; ++k)
      outside = std::max(outside, surfaces_[k].distance(place));
    for (int k = piece.first; k < piece.first + piece.faces && outside < best.misfit; ++k) {
      const double cosine = std::abs(surfaces_[k].normal(place).dot(normal));
      const double misfit = std::abs(surfaces_[k].distance(place)) + outside + size * (1 - cosine);
      if (cosine > 0.5 && misfit < best.misfit) best = {k, misfit};
    }
  }
  return best;
}

void BodySurfaces::add_piece(std::initializer_list<Surface> surfaces, int faces) {
  pieces_.push_back({size(), static_cast<int>(surfaces.size()), faces});
  surfaces_.insert(surfaces_.end(), surfaces);
}

void BodySurfaces::add_rod(const Vector3d& from, const Vector3d& to, const Vector3d& along,
                           double radius) {
  add_piece({{Surface::Kind::cylinder, from, along.normalized(), radius},
             plane(from, -along),
             plane(to, along)},
            3);
}

void BodySurfaces::add_brick(const Vector3d& center, const std::array<Vector3d, 3>& halves) {
  const auto side = [&](int axis, double sign) {
    return plane(center + sign * halves[axis], sign * halves[axis]);
  };
  add_piece({side(0, -1), side(0, 1), side(1, -1), side(1, 1), side(2, -1), side(2, 1)}, 6);
}

void BodySurfaces::add(const Box& box) {
  const Vector3d low(box.low.data()), half = (Vector3d(box.high.data()) - low) / 2;
  add_brick(low + half,
            {Vector3d(half[0], 0, 0), Vector3d(0, half[1], 0), Vector3d(0, 0, half[2])});
}

void BodySurfaces::add(const Cylinder& cylinder) {
  const Vector3d from(cylinder.from.data()), to(cylinder.to.data());
  add_rod(from, to, to - from, cylinder.radius);
}

void BodySurfaces::add(const Sphere& sphere) {
  add_piece(
      {{Surface::Kind::sphere, Vector3d(sphere.center.data()), Vector3d::Zero(), sphere.radius}},
      1);
}

void BodySurfaces::add(const Wire& wire) {
  const paths::Path path = paths::in_metres(wire.path);
  std::vector<double> leads = paths::bend_leads(path, wire.radius);
  const bool is_jointed = leads.empty();
  leads.resize(path.size());
  for (size_t k = 1; k < path.size(); ++k) {
    const Vector3d in = (path[k] - path[k - 1]).normalized(), end = path[k] - leads[k] * in;
    add_rod(path[k - 1] + leads[k - 1] * in, end, in, wire.radius);
    if (k + 1 == path.size()) break;
    if (is_jointed) {
      add(Sphere{{path[k][0], path[k][1], path[k][2]}, paths::joint_in_radii * wire.radius});
      continue;
    }
    const paths::Bend bend = paths::bend_at(path, k, leads[k]);
    add_piece(
        {{Surface::Kind::torus, bend.center, bend.axis, wire.radius, (end - bend.center).norm()},
         plane(bend.center, -in),
         plane(bend.center, path[k + 1] - path[k])},
        1);
  }
}

void BodySurfaces::add(const Trace& trace) {
  for (const paths::Brick& brick : paths::bricks_along(paths::in_metres(trace.path), trace.width,
                                                       trace.thickness, trace.width_direction))
    add_brick((brick.start + brick.end) / 2,
              {(brick.end - brick.start) / 2, brick.half_width, brick.half_thickness});
}

void BodySurfaces::add(const Prism& prism) {
  const Vector3d up = Vector3d::UnitZ();
  add_piece({plane(prism.z * up, -up), plane((prism.z + prism.thickness) * up, up)}, 2);
  for (size_t k = 0, j = prism.points.size() - 1; k < prism.points.size(); j = k++) {
    const Vector3d from(prism.points[j][0], prism.points[j][1], 0),
        to(prism.points[k][0], prism.points[k][1], 0);
    if (from != to)
      add_piece({plane(from, up.cross(to - from)), plane(from, from - to), plane(to, to - from)},
                1);
  }
}

}  // namespace stray
