#include "peec/probe/treecode.h"

#include <Eigen/Geometry>
#include <algorithm>

#include "problem/constants.h"

namespace stray::peec {
namespace {

// These are chosen for an error of about 1e-4.
constexpr long most_in_leaf = 96;
constexpr double far_radii = 2.2;
constexpr int most_nodes = 5;

/// The Chebyshev points along one side of a box. A short side needs fewer.
struct Nodes {
  Nodes(double center, double half, double longest_half)
      : count(half > 0.4 * longest_half    ? most_nodes
              : half > 0.1 * longest_half  ? 4
              : half > 1e-9 * longest_half ? 3
                                           : 1) {
    for (int k = 0; k < count; ++k) at[k] = center + half * std::cos(pi * (k + 0.5) / count);
    for (int k = 0; k < count; ++k) {
      weights[k] = 1;
      for (int j = 0; j < count; ++j) weights[k] /= j == k ? 1 : at[k] - at[j];
    }
  }

  /// The Lagrange polynomials.
  std::array<double, most_nodes> shares(double x) const {
    std::array<double, most_nodes> all = weights;
    for (int k = 0; k < count; ++k) {
      for (int j = 0; j < count; ++j) all[k] *= j == k ? 1 : x - at[j];
    }
    return all;
  }

  int count;
  std::array<double, most_nodes> at{}, weights{};
};

void spread(const CurrentElement& element, const std::array<Nodes, 3>& nodes,
            std::vector<CurrentElement>& proxies) {
  const auto x = nodes[0].shares(element.at[0]), y = nodes[1].shares(element.at[1]),
             z = nodes[2].shares(element.at[2]);
  auto proxy = proxies.begin();
  for (int i = 0; i < nodes[0].count; ++i) {
    for (int j = 0; j < nodes[1].count; ++j) {
      for (int k = 0; k < nodes[2].count; ++k)
        proxy++->moment += x[i] * y[j] * z[k] * element.moment;
    }
  }
}

}  // namespace

Treecode::Treecode(std::vector<CurrentElement> elements)
    : root_(box_of(elements.begin(), elements.end())) {}

Treecode::Box Treecode::box_of(std::vector<CurrentElement>::iterator first,
                               std::vector<CurrentElement>::iterator last) {
  if (last - first <= most_in_leaf) return {Eigen::Vector3d::Zero(), 0, {first, last}};
  Eigen::AlignedBox3d bounds;
  std::for_each(first, last, [&](const CurrentElement& element) { bounds.extend(element.at); });
  const Eigen::Vector3d center = bounds.center(), half = bounds.sizes() / 2;
  int axis = 0;
  const double longest = half.maxCoeff(&axis);
  const auto middle = first + (last - first) / 2;
  std::ranges::nth_element(first, middle, last, {},
                           [&](const CurrentElement& element) { return element.at[axis]; });
  Box box{center, half.norm()};
  box.halves.push_back(box_of(first, middle));
  box.halves.push_back(box_of(middle, last));
  const std::array nodes{Nodes(center[0], half[0], longest), Nodes(center[1], half[1], longest),
                         Nodes(center[2], half[2], longest)};
  for (int i = 0; i < nodes[0].count; ++i) {
    for (int j = 0; j < nodes[1].count; ++j) {
      for (int k = 0; k < nodes[2].count; ++k)
        box.elements.push_back(
            {{nodes[0].at[i], nodes[1].at[j], nodes[2].at[k]}, Eigen::Vector3cd::Zero()});
    }
  }
  for (const Box& own : box.halves) {
    for (const CurrentElement& element : own.elements) spread(element, nodes, box.elements);
  }
  return box;
}

void Treecode::add_field(const Box& box, const Eigen::Vector3d& target, Eigen::Vector3cd& sum) {
  if (!box.halves.empty() && (target - box.center).norm() < far_radii * box.radius) {
    for (const Box& half : box.halves) add_field(half, target, sum);
    return;
  }
  for (const auto& [at, m] : box.elements) {
    Eigen::Vector3d r = target - at;
    const double squared = r.squaredNorm();
    r /= squared * std::sqrt(squared);
    // Eigen's cross product would conjugate its result.
    sum += Eigen::Vector3cd(m[1] * r[2] - m[2] * r[1], m[2] * r[0] - m[0] * r[2],
                            m[0] * r[1] - m[1] * r[0]);
  }
}

Eigen::Vector3cd Treecode::field_at(const Eigen::Vector3d& target) const {
  Eigen::Vector3cd sum = Eigen::Vector3cd::Zero();
  add_field(root_, target, sum);
  return sum / (4 * pi);
}

}  // namespace stray::peec
