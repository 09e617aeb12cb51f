#pragma once

#include <vector>

namespace stray {

struct GaussNode {
  double x, weight;
};

/// The Gauss rule of n nodes for the weight (1 − x)^power on [0, 1].
std::vector<GaussNode> gauss_jacobi(int n, double power);

inline constexpr int most_gauss_nodes = 24;

/// The rule for the weight 1, from a table of up to `most_gauss_nodes`.
const std::vector<GaussNode>& gauss_legendre(int n);

}  // namespace stray
