#include "fem/spaces/face_jumps.h"

namespace stray {
namespace {

std::vector<Barycentric> near_corners() {
  std::vector<Barycentric> corners;
  for (int i = 0; i < 4; ++i) corners.emplace_back(0.8 * Barycentric::Unit(i) + 0.2 * centroid());
  return corners;
}

}  // namespace

std::vector<double> bubble_energies(const Topology& topology) {
  std::vector<double> energies(topology.tet_count());
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    const LocalMap map = ElementMap(topology, tet).at(centroid());
    double steepest = 0;
    for (int face = 0; face < 4; ++face)
      steepest = std::max(steepest, map.area_normal(face).squaredNorm());
    energies[tet] = steepest / (6 * std::abs(map.determinant));
  }
  return energies;
}

ErrorForm flux_jump_error(const Space& scalars, int order,
                          const std::function<double(int region)>& coefficient, const Block& fields,
                          Walls walls, int components) {
  const Topology& topology = scalars.topology();
  const FaceSampler sampler(scalars, Quantity::derivative, order);
  std::vector<double> energies = bubble_energies(topology);
  for (int tet = 0; tet < topology.tet_count(); ++tet)
    energies[tet] *= coefficient(topology.region(tet));
  std::vector<char> skipped(topology.face_count(), false);
  for (const auto& terminal : topology.terminal_faces) {
    for (const int face : terminal) skipped[face] = true;
  }

  FaceSum sum(topology, fields.cols() / components);
#pragma omp parallel for schedule(dynamic, FaceSum::chunk)
  for (int face = 0; face < topology.face_count(); ++face) {
    const auto& sides = topology.sides[face];
    const auto energy = [&](int i) { return sides[i].tet < 0 ? 0 : energies[sides[i].tet]; };
    const int active = (energy(0) > 0) + (energy(1) > 0);
    if (skipped[face] || active < (walls == Walls::fixed ? 2 : 1)) continue;
    const std::vector<FacePoint> points = sampler.points(sides[0]);
    Block flux = Block::Zero(3 * points.size(), fields.cols());
    for (int i = 0; i < 2; ++i) {
      if (energy(i) > 0)
        flux += (1 - 2 * i) * coefficient(topology.region(sides[i].tet)) *
                sampler.sample(sides[i], fields);
    }
    Block jump(points.size(), fields.cols());
    for (int q = 0; q < points.size(); ++q) {
      jump.row(q) = (std::sqrt(points[q].area) * points[q].normal.transpose())
                        .lazyProduct(flux.middleRows<3>(3 * q));
    }
    const double constant = indicator::potential[std::min(order, 3) - 1];
    sum.add(face, constant * areas_of(points).sum() / (energy(0) + energy(1)), jump);
  }
  return sum.result(energies);
}

EdgeChanges::EdgeChanges(const Space& space)
    : at_corners_(space, Quantity::derivative, near_corners()) {}

std::array<double, 6> EdgeChanges::in(int tet, const Block& fields) const {
  const Block values = at_corners_.sample(tet, fields);
  std::array<double, 6> changes{};
  for (int e = 0; e < 6; ++e) {
    changes[e] =
        (values.middleRows<3>(3 * local_edges[e][0]) - values.middleRows<3>(3 * local_edges[e][1]))
            .squaredNorm();
  }
  return changes;
}

}  // namespace stray
