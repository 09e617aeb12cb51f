#pragma once

#include <array>

#include "peec/panels/panel.h"

// The potential of one triangle at points of another, and its averages there.
namespace stray::surface {

using peec::Panel;

/// Points of the reference triangle.
struct TriangleRule {
  std::vector<double> a, b, weights;
};

/// `nodes` are the corners and the middles of the sides opposite them, without weights. The counts
/// of all rules are padded to a multiple of eight.
enum class Points { seven, sixteen, sixty_four, nodes };
const TriangleRule& triangle_rule(Points points);

/// A rule for a sliver close to a source. The source's potential changes sharply beside its
/// corners, so the sliver is cut there. It lasts until this thread's next call.
const TriangleRule& rule_along(const Panel& sliver, const Panel& source);

/// The source's potential in closed form at a rule's points on the target. The values last until
/// this thread's next call.
const double* potentials_on(const Panel& target, const TriangleRule& rule,
                            const peec::FlatPanel& source);

template <class Real>
double weighted_mean(const TriangleRule& rule, const Real* values) {
  double mean = 0;
  const double* weights = rule.weights.data();
#pragma omp simd reduction(+ : mean)
  for (size_t k = 0; k < rule.weights.size(); ++k) mean += weights[k] * values[k];
  return mean;
}

/// Eight points of a triangle as offsets from its centre, or eight vectors at such points.
struct alignas(32) EightPoints {
  std::array<float, 8> x, y, z;

  static EightPoints of(const Panel& triangle, Points points);
  void shift(const Point& by);
};

/// The potentials at the target's points, of the source's seven. `apart` is from the source's
/// centre to the target's.
std::array<float, 8> point_potentials(const EightPoints& target, const EightPoints& source,
                                      const Point& apart);

/// How fast those change when the target's points have these velocities.
std::array<float, 8> point_rates(const EightPoints& target, const EightPoints& velocities,
                                 const EightPoints& source, const Point& apart);

}  // namespace stray::surface
