#include "geometry/mesh/untangle.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <stdexcept>
#include <utility>

#include "geometry/mesh/element_map.h"

namespace stray {
namespace {

constexpr double wanted_jacobian = 0.15, least_allowed = 0.02;

class Untangler {
 public:
  explicit Untangler(Mesh mesh)
      : topology_(std::move(mesh)),
        shells_(topology_.edge_count()),
        on_surface_(topology_.edge_count(), false) {
    for (int tet = 0; tet < topology_.tet_count(); ++tet) {
      for (const int edge : topology_.tet_edges[tet]) shells_[edge].push_back(tet);
    }
    for (const auto& [first, second] : topology_.sides) {
      if (second.tet >= 0 && topology_.region(first.tet) == topology_.region(second.tet)) continue;
      for (const int e : edges_of_local_face[first.face])
        on_surface_[topology_.tet_edges[first.tet][e]] = true;
    }
  }

  Mesh untangle() && {
    for (int round = 0; round < 4; ++round) {
      for (const int tet : worse_than(wanted_jacobian)) {
        for (const int edge : topology_.tet_edges[tet]) {
          if (!on_surface_[edge] && least_jacobian(topology_, tet) < wanted_jacobian) bend(edge);
        }
      }
    }
    for (int round = 0; !worse_than(least_allowed).empty(); ++round) {
      for (const int tet : worse_than(least_allowed)) flatten(tet, round < 20 ? 0.7 : 0);
    }
    Mesh& mesh = topology_.mesh;
    mesh.curved_edges.clear();
    for (int edge = 0; edge < topology_.edge_count(); ++edge) {
      const Vector3 middle = topology_.point_on_edge(edge, 0.5);
      if (!topology_.bulges[edge].isZero(0))
        mesh.curved_edges.push_back({topology_.edges[edge], point_of(middle)});
    }
    return std::move(mesh);
  }

 private:
  std::vector<int> worse_than(double jacobian) const {
    std::vector<int> tets;
    for (int tet = 0; tet < topology_.tet_count(); ++tet) {
      if (least_jacobian(topology_, tet) < jacobian) tets.push_back(tet);
    }
    return tets;
  }

  /// A sum over the edge's elements, which the worst one dominates.
  double shortfall(int edge) const {
    double sum = 0;
    for (const int tet : shells_[edge])
      sum += std::pow(std::max(0.0, 2 * wanted_jacobian - least_jacobian(topology_, tet)), 3);
    return sum;
  }

  /// A pattern search along the normals of the faces about the edge.
  void bend(int edge) {
    const int worst = *std::ranges::min_element(
        shells_[edge], {}, [&](int tet) { return least_jacobian(topology_, tet); });
    const LocalMap map = ElementMap(topology_, worst).at(centroid());
    double step = 0, best = shortfall(edge);
    for (const int other : topology_.tet_edges[worst])
      step = std::max(step, topology_.bulges[other].norm() / 2);
    Vector3& bulge = topology_.bulges[edge];
    for (int halving = 0; halving < 4; ++halving, step /= 2) {
      for (int k = 0; k < 8; ++k) {
        const Vector3 before = bulge;
        bulge += (k < 4 ? step : -step) * map.area_normal(k % 4).normalized();
        const double tried = shortfall(edge);
        // An element that is flat at its centre has no normals.
        if (tried < best && bulge.allFinite()) {
          best = tried;
        } else {
          bulge = before;
        }
      }
    }
  }

  /// Shrinks the one bulge that helps most, or all if none does alone.
  void flatten(int tet, double factor) {
    double best = least_jacobian(topology_, tet);
    if (best >= least_allowed) return;
    int chosen = -1;
    for (const int edge : topology_.tet_edges[tet]) {
      const Vector3 before = std::exchange(topology_.bulges[edge], factor * topology_.bulges[edge]);
      if (const double tried = least_jacobian(topology_, tet); tried > best + 0.02)
        best = tried, chosen = edge;
      topology_.bulges[edge] = before;
    }
    for (const int edge : topology_.tet_edges[tet]) {
      if (chosen < 0 || edge == chosen || factor == 0) topology_.bulges[edge] *= factor;
    }
  }

  Topology topology_;
  std::vector<std::vector<int>> shells_;
  std::vector<char> on_surface_;
};

}  // namespace

double least_jacobian(const Topology& topology, int tet) {
  const ElementMap map(topology, tet);
  const auto side = [&](int i) {
    return Vector3(map.position(Barycentric::Unit(i)) - map.position(Barycentric::Unit(0)));
  };
  const double straight = side(1).dot(side(2).cross(side(3)));
  if (std::abs(straight) < 1e-13 * side(1).norm() * side(2).norm() * side(3).norm())
    throw std::runtime_error("an element is flat");
  if (!map.curved()) return 1;
  // The determinant is a cubic; these are the twenty points that fix one.
  double least = 1;
  for (int i = 0; i < 4; ++i) {
    for (int j = i; j < 4; ++j) {
      for (int k = j; k < 4; ++k)
        least = std::min(
            least, map.at((Barycentric::Unit(i) + Barycentric::Unit(j) + Barycentric::Unit(k)) / 3)
                           .determinant /
                       straight);
    }
  }
  return least;
}

Mesh untangled(Mesh mesh) {
  return Untangler(std::move(mesh)).untangle();
}

}  // namespace stray
