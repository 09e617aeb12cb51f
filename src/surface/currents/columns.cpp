#include "surface/currents/columns.h"

#include "fem/mesh/solid_probe.h"
#include "geometry/mesh/element_map.h"
#include "linalg/kernels/parallel_for.h"

namespace stray::surface {
namespace {

/// At the depth z, a column's area is (1 − κ₁z)(1 − κ₂z) times that at the surface.
double taper_of(const Matrix3& curvature, double depth) {
  const Matrix3 shape = depth * curvature;
  const double sum = shape.trace(), product = (sum * sum - (shape * shape).trace()) / 2;
  return 1 / std::clamp(1 - sum / 2 + product / 3, 1.0 / 3, 3.0);
}

/// Its depth is the radius of the largest ball in the solid that touches it, at three points.
Column column_under(const SolidProbe& probe, const ElementMap& element, int face) {
  const auto normal_at = [&](const Barycentric& point) -> Vector3 {
    return element.at(point).area_normal(face).normalized();
  };
  const Barycentric centre = on_face(face, Vector3::Constant(1.0 / 3));
  const auto [thickness, opposite] = probe.opposite(element.position(centre), normal_at(centre));
  const auto radius_at = [&, largest = thickness / 2](const Barycentric& point) {
    return probe.inscribed_ball(element.position(point), normal_at(point), largest).radius;
  };
  Column column{0, 1, opposite, -thickness * normal_at(centre), 0};
  for (int k = 0; k < 3; ++k) {
    const double radius =
        radius_at(on_face(face, Vector3::Constant(1.0 / 6) + Vector3::Unit(k) / 2));
    column.depth += radius / 3;
    column.pairing += opposite < 0 ? 0 : std::pow(2 * radius / thickness, 2) / 3;
  }
  if (element.curved()) column.taper = taper_of(element.curvature(face, centre), column.depth);
  return column;
}

}  // namespace

std::vector<Column> probe_columns(const Shell& shell) {
  const SolidProbe probe(shell.topology, shell.metal.surface);
  std::vector<Column> all(shell.metal_size());
  parallel_for(std::ssize(all), 64, [&](size_t t) {
    const Side& side = shell.sides[t];
    all[t] = column_under(probe, ElementMap(shell.topology, side.tet), side.face);
  });
  return all;
}

}  // namespace stray::surface
