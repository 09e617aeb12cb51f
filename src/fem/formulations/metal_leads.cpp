#include "fem/formulations/metal_leads.h"

namespace stray {

Side inner_side(const Topology& topology, const SkinFace& face) {
  const auto& sides = topology.sides[face.face];
  return sides[sides[0].tet == face.outside.tet ? 1 : 0];
}

Block lead_surface_current(const Topology& topology, const ClosingLeads& leads,
                           const SurfaceImpedance& surface, const SkinFace& face) {
  const std::vector<FacePoint> points = surface.sampler().points(face.outside);
  Block current =
      leads.field(inner_side(topology, face).tet, places_of(topology, face.outside, points));
  // The points' normals lead into the metal.
  for (Eigen::Index q = 0; q < points.size(); ++q) {
    for (Eigen::Index k = 0; k < current.cols(); ++k)
      current.block<3, 1>(3 * q, k) =
          points[q].normal.cross(Vector3(current.block<3, 1>(3 * q, k)));
  }
  return current;
}

MetalLeads::MetalLeads(const MeshedProblem& d, const Cores& cores,
                       const SurfaceImpedance& surface) {
  for (int group = 0; d.problem.conductors == Conductors::lossy && group < d.skin.group_count();
       ++group) {
    if (!d.skin.groups[group].takes_leads) continue;
    const auto body = std::ranges::find(d.skin.group_of_body, group) - d.skin.group_of_body.begin();
    Part part{group, cores.integrate(d.problem.bodies[body].material,
                                     [&](int region) { return d.skin.group_of(region) == group; })};
    for (const SkinFace& face : surface.faces()) {
      if (face.group != group) continue;
      Block current =
          lead_surface_current(d.topology, cores.leads, surface, face).lazyProduct(cores.incidence);
      for (Eigen::Index q = 0; const FacePoint& point : surface.sampler().points(face.outside))
        current.middleRows<3>(3 * q++) *= point.area;
      const Block loads =
          surface.sampler().shape_values(face.outside).transpose().lazyProduct(current);
      Block& sum = part.surfaces[face.outer_group];
      if (sum.size() == 0) sum = zeros(d.vectors.size(), loads.cols());
      const auto own = d.topology.entities_of_face(face.face);
      for (int i = 0; const int unknown : d.vectors.unknowns_of(face.outside.tet)) {
        if (unknown >= 0 && std::ranges::count(own, d.vectors.unknown(unknown).entity) > 0)
          sum.row(unknown) += loads.row(i);
        ++i;
      }
    }
    parts.push_back(std::move(part));
  }
}

Block MetalLeads::Part::source(const std::vector<double>& shares) const {
  Block sum = shares[group] * volume.source;
  for (const auto& [outer, current] : surfaces)
    sum += SurfaceImpedance::surface_share(group, outer, shares) * current;
  return sum;
}

void MetalLeads::add_to(std::vector<Block>& sources) const {
  for (const Part& part : parts) {
    const Eigen::Index branches = part.volume.source.cols();
    sources[part.group + 1].leftCols(branches) += part.contrast() * part.volume.source;
    for (const auto& [outer, current] : part.surfaces) {
      sources[outer + 1].leftCols(branches) += part.contrast() * current;
      sources[part.group + 1].leftCols(branches) -= part.contrast() * current;
    }
  }
}

}  // namespace stray
