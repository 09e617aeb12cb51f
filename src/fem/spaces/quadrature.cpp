#include "fem/spaces/quadrature.h"

#include "linalg/kernels/gauss_rules.h"

namespace stray {

Vector Quadrature::weights_in(const ElementMap& element) const {
  Vector scaled = Vector::Map(weights.data(), std::ssize(weights));
  if (!element.curved()) return scaled * std::abs(element.at(centroid()).determinant);
  for (Eigen::Index q = 0; q < scaled.size(); ++q)
    scaled[q] *= std::abs(element.at(points[q]).determinant);
  return scaled;
}

Quadrature face_rule(int local_face, int n) {
  Quadrature rule;
  for (const GaussNode& a : gauss_jacobi(n, 1)) {
    for (const GaussNode& b : gauss_jacobi(n, 0)) {
      rule.points.push_back(on_face(local_face, {a.x, (1 - a.x) * b.x, (1 - a.x) * (1 - b.x)}));
      rule.weights.push_back(a.weight * b.weight);
    }
  }
  return rule;
}

Quadrature tetrahedron_rule(int n) {
  const Quadrature base = face_rule(0, n);
  Quadrature rule;
  for (const GaussNode& height : gauss_jacobi(n, 2)) {
    for (size_t q = 0; q < base.points.size(); ++q) {
      rule.points.emplace_back((1 - height.x) * base.points[q] + height.x * Barycentric::Unit(0));
      rule.weights.push_back(height.weight * base.weights[q]);
    }
  }
  return rule;
}

}  // namespace stray
