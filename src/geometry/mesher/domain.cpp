#include <fmt/core.h>

#include "geometry/mesher/meshing.h"
#include "problem/constants.h"
#include "stray/error.h"

namespace stray {

Domain domain_for(const Problem& problem, double model_radius, Air air) {
  if (air == Air::left_out) return {0};
  // The error that remains after the open boundary's correction falls as 1/radius³. That of the
  // dual image falls only as 1/radius. The factors 8 and 4 are chosen.
  double radius = model_radius * 8 * std::max(1.0, std::cbrt(0.01 / problem.accuracy));
  if (problem.boundary.kind == BoundaryKind::dual_image)
    radius = 4 * model_radius / problem.accuracy;
  if (problem.boundary.radius) radius = *problem.boundary.radius;
  if (radius < 1.02 * model_radius) {
    throw InputError(
        fmt::format("{}: boundary: a radius of {:g} {} does not enclose the bodies, which reach "
                    "{:g} {} from their centre.\n"
                    "Give a larger radius, or none.",
                    problem.file.string(), radius / problem.unit, problem.unit_name,
                    model_radius / problem.unit, problem.unit_name));
  }
  if (problem.physics != Physics::full_wave) return {radius};

  const double wavelength = light_speed / top_frequency(problem);
  // Far below the boundary's first resonance, closed forms replace the PML.
  if (2 * pi * radius < 0.5 * wavelength) return {radius};
  if (problem.boundary.kind != BoundaryKind::open) {
    if (radius > 3 * wavelength) {
      throw InputError(
          fmt::format("{}: boundary: a closed wall {:.3g} wavelengths from the centre has too many "
                      "resonances for full-wave.\n"
                      "Use `boundary: open`, or give a smaller radius.",
                      problem.file.string(), radius / wavelength));
    }
    return {radius, 0, wavelength / 6};
  }
  const double inner = problem.boundary.radius.value_or(1.5 * model_radius);
  const double pml = std::min(1.7 * inner, wavelength);
  return {inner, pml, std::min(pml / 3, wavelength / 6)};
}

Mesh empty_mesh(const Ball& bodies, const Domain& domain) {
  Mesh mesh;
  mesh.origin = point_of(bodies.center);
  mesh.model_radius = bodies.radius;
  mesh.air_radius = domain.air_radius;
  mesh.outer_radius = domain.air_radius + domain.pml_thickness;
  return mesh;
}

}  // namespace stray
