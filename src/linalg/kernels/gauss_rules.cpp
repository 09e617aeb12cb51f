#include "linalg/kernels/gauss_rules.h"

#include "linalg/kernels/dense.h"

namespace stray {

/// Golub and Welsch: the nodes are the eigenvalues of the polynomials' three-term recurrence.
std::vector<GaussNode> gauss_jacobi(int n, double power) {
  Matrix recurrence = Matrix::Zero(n, n);
  recurrence(0, 0) = -power / (power + 2);
  for (int k = 1; k < n; ++k) {
    const double m = 2 * k + power;
    recurrence(k, k) = -power * power / (m * (m + 2));
    recurrence(k, k - 1) = 2 * k * (k + power) / (m * std::sqrt(m * m - 1));
  }
  const auto [values, vectors] = symmetric_eigenpairs(recurrence);
  std::vector<GaussNode> nodes;
  for (int k = 0; k < n; ++k)
    nodes.push_back({(values[k] + 1) / 2, vectors(0, k) * vectors(0, k) / (power + 1)});
  return nodes;
}

const std::vector<GaussNode>& gauss_legendre(int n) {
  static const auto table = [] {
    std::vector<std::vector<GaussNode>> rules;
    for (int k = 1; k <= most_gauss_nodes; ++k) rules.push_back(gauss_jacobi(k, 0));
    return rules;
  }();
  return table[n - 1];
}

}  // namespace stray
