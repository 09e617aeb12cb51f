#include "surface/integrals/triangle_rules.h"

#include "linalg/kernels/gauss_rules.h"
#include "peec/kernels/vector_math.h"

namespace stray::surface {
namespace {

using namespace vectors;

TriangleRule rule_of(const auto& points) {
  TriangleRule rule;
  for (const auto& [place, weight] : points)
    rule.a.push_back(place[0]), rule.b.push_back(place[1]), rule.weights.push_back(weight);
  return rule;
}

std::array<TriangleRule, 4> all_rules() {
  const Panel unit{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, true};
  return {rule_of(peec::fine_rule(unit)), rule_of(peec::conical_rule(unit, 4)),
          rule_of(peec::conical_rule(unit, 8)),
          TriangleRule{
              {0, 1, 0, 0.5, 0, 0.5, 0, 0}, {0, 0, 1, 0.5, 0.5, 0, 0, 0}, std::vector(8, 0.0)}};
}

STRAY_VECTORISED void place_points(const Panel& target, const TriangleRule& rule,
                                   peec::PointArrays& points) {
  const size_t count = rule.a.size();
  for (int c = 0; std::vector<double> * along : {&points.x, &points.y, &points.z}) {
    along->resize(count);
    double* out = along->data();
    const double origin = target.origin[c], u = target.u[c], v = target.v[c];
    const double *a = rule.a.data(), *b = rule.b.data();
#pragma omp simd
    for (size_t k = 0; k < count; ++k) out[k] = origin + a[k] * u + b[k] * v;
    ++c;
  }
}

/// Adds up `term(i, dx, dy, dz)` over the source's points, for each point i of the target.
[[gnu::always_inline]] inline std::array<float, 8> sum_over_source(const EightPoints& target,
                                                                   const EightPoints& source,
                                                                   const Point& apart,
                                                                   const auto& term) {
  static const double* const weights = triangle_rule(Points::seven).weights.data();
  std::array<float, 8> sums{};
  for (int j = 0; j < 7; ++j) {
    const float x = static_cast<float>(apart[0]) - source.x[j],
                y = static_cast<float>(apart[1]) - source.y[j],
                z = static_cast<float>(apart[2]) - source.z[j];
    const auto weight = static_cast<float>(weights[j]);
#pragma omp simd simdlen(8)
    for (int i = 0; i < 8; ++i)
      sums[i] += weight * term(i, target.x[i] + x, target.y[i] + y, target.z[i] + z);
  }
  return sums;
}

STRAY_VECTORISED std::array<float, 8> sum_potentials(const EightPoints& target,
                                                     const EightPoints& source,
                                                     const Point& apart) {
  return sum_over_source(target, source, apart, [](int, float x, float y, float z) {
    return 1 / std::sqrt(x * x + y * y + z * z);
  });
}

STRAY_VECTORISED std::array<float, 8> sum_rates(const EightPoints& target, const EightPoints& v,
                                                const EightPoints& source, const Point& apart) {
  return sum_over_source(target, source, apart, [&](int i, float x, float y, float z) {
    const float squared = x * x + y * y + z * z;
    return -(v.x[i] * x + v.y[i] * y + v.z[i] * z) / (squared * std::sqrt(squared));
  });
}

}  // namespace

const TriangleRule& triangle_rule(Points points) {
  static const std::array rules = all_rules();
  return rules[static_cast<int>(points)];
}

/// The sliver is swept by lines across its longest side, which runs from corner i to corner j.
const TriangleRule& rule_along(const Panel& sliver, const Panel& source) {
  constexpr int along = 8, across = 3;
  constexpr std::array<std::array<double, 2>, 3> reference{{{0, 0}, {1, 0}, {0, 1}}};
  const std::array corners{sliver.origin, sliver.at(1, 0), sliver.at(0, 1)};
  const auto length = [&](int k) { return norm(corners[(k + 1) % 3] - corners[k]); };
  const int i = std::ranges::max(std::array{0, 1, 2}, {}, length), j = (i + 1) % 3,
            apex = (i + 2) % 3;
  const Point axis = corners[j] - corners[i];
  const auto share = [&](const Point& place) {
    return std::clamp(dot(place - corners[i], axis) / dot(axis, axis), 0.0, 1.0);
  };
  const double peak = share(corners[apex]);
  std::array ends{0.0, peak, share(source.origin), share(source.at(1, 0)), share(source.at(0, 1)),
                  1.0};
  std::ranges::sort(ends);
  thread_local TriangleRule rule;
  rule.a.clear(), rule.b.clear(), rule.weights.clear();
  static const std::vector<GaussNode>&lengthwise = gauss_legendre(along),
               &crosswise = gauss_legendre(across);
  for (size_t piece = 1; piece < ends.size(); ++piece) {
    const double start = ends[piece - 1], span = ends[piece] - start;
    if (span < 1e-7) continue;
    for (const GaussNode& outer : lengthwise) {
      const double x = start + span * outer.x, height = x < peak ? x / peak : (1 - x) / (1 - peak);
      for (const GaussNode& inner : crosswise) {
        const double at_apex = height * inner.x, at_j = x - peak * at_apex;
        const auto coordinate = [&](int c) {
          return (1 - at_apex - at_j) * reference[i][c] + at_j * reference[j][c] +
                 at_apex * reference[apex][c];
        };
        rule.a.push_back(coordinate(0)), rule.b.push_back(coordinate(1));
        rule.weights.push_back(2 * span * outer.weight * height * inner.weight);
      }
    }
  }
  return rule;
}

const double* potentials_on(const Panel& target, const TriangleRule& rule,
                            const peec::FlatPanel& source) {
  thread_local peec::PointArrays places;
  place_points(target, rule, places);
  mean_potentials(source, places);
  return places.values.data();
}

EightPoints EightPoints::of(const Panel& triangle, Points points) {
  const TriangleRule& rule = triangle_rule(points);
  EightPoints offsets{};
  for (int k = 0; k < 8; ++k) {
    const Point offset = triangle.at(rule.a[k], rule.b[k]) - triangle.center();
    offsets.x[k] = static_cast<float>(offset[0]), offsets.y[k] = static_cast<float>(offset[1]);
    offsets.z[k] = static_cast<float>(offset[2]);
  }
  return offsets;
}

void EightPoints::shift(const Point& by) {
  for (int k = 0; k < 8; ++k) {
    x[k] += static_cast<float>(by[0]), y[k] += static_cast<float>(by[1]);
    z[k] += static_cast<float>(by[2]);
  }
}

std::array<float, 8> point_potentials(const EightPoints& target, const EightPoints& source,
                                      const Point& apart) {
  return sum_potentials(target, source, apart);
}

std::array<float, 8> point_rates(const EightPoints& target, const EightPoints& velocities,
                                 const EightPoints& source, const Point& apart) {
  return sum_rates(target, velocities, source, apart);
}

}  // namespace stray::surface
