#include "fem/spaces/quadrature.h"

#include "linalg/kernels/dense.h"

namespace stray {
namespace {

struct Node {
  double x, weight;
};

/// The Gauss rule for the weight (1 − x)^power on [0, 1], by the method of Golub and Welsch.
std::vector<Node> gauss_jacobi(int n, double power) {
  Matrix recurrence = Matrix::Zero(n, n);
  recurrence(0, 0) = -power / (power + 2);
  for (int k = 1; k < n; ++k) {
    const double m = 2 * k + power;
    recurrence(k, k) = -power * power / (m * (m + 2));
    recurrence(k, k - 1) = 2 * k * (k + power) / (m * std::sqrt(m * m - 1));
  }
  const auto [values, vectors] = symmetric_eigenpairs(recurrence);
  std::vector<Node> nodes;
  for (int k = 0; k < n; ++k) {
    nodes.push_back({(values[k] + 1) / 2, vectors(0, k) * vectors(0, k) / (power + 1)});
  }
  return nodes;
}

}  // namespace

Vector Quadrature::weights_in(const ElementMap& element) const {
  Vector scaled = Vector::Map(weights.data(), std::ssize(weights));
  if (!element.curved()) return scaled * std::abs(element.at(centroid()).determinant);
  for (Eigen::Index q = 0; q < scaled.size(); ++q)
    scaled[q] *= std::abs(element.at(points[q]).determinant);
  return scaled;
}

Quadrature face_rule(int local_face, int n) {
  Quadrature rule;
  for (const Node& a : gauss_jacobi(n, 1)) {
    for (const Node& b : gauss_jacobi(n, 0)) {
      rule.points.push_back(on_face(local_face, {a.x, (1 - a.x) * b.x, (1 - a.x) * (1 - b.x)}));
      rule.weights.push_back(a.weight * b.weight);
    }
  }
  return rule;
}

Quadrature tetrahedron_rule(int n) {
  const Quadrature base = face_rule(0, n);
  Quadrature rule;
  for (const Node& height : gauss_jacobi(n, 2)) {
    for (size_t q = 0; q < base.points.size(); ++q) {
      rule.points.emplace_back((1 - height.x) * base.points[q] + height.x * Barycentric::Unit(0));
      rule.weights.push_back(height.weight * base.weights[q]);
    }
  }
  return rule;
}

}  // namespace stray
