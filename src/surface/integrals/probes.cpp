#include "surface/integrals/probes.h"

#include <omp.h>

#include "linalg/kernels/parallel_for.h"
#include "linalg/kernels/small_products.h"
#include "peec/operators/cross_approximation.h"

namespace stray::surface {
namespace {

using namespace vectors;

constexpr int node_count = 6;

template <class Real>
void write_moments(const TriangleRule& rule, const Real* values, double* out) {
  double first = 0, second = 0;
  for (size_t k = 0; k < rule.weights.size(); ++k) {
    first += rule.weights[k] * (rule.a[k] - 1.0 / 3) * values[k];
    second += rule.weights[k] * (rule.b[k] - 1.0 / 3) * values[k];
  }
  out[0] = first, out[1] = second;
}

/// One block of a probe's matrix: some triangles' rows, for a cluster of sources.
class ProbeBlock {
 public:
  ProbeBlock(const Probe& probe, const TrianglePairs& pairs, Range targets, Range sources)
      : probe_(probe),
        pairs_(pairs),
        targets_(targets),
        sources_(sources),
        rows_{probe.first_rows[targets.first],
              probe.first_rows[targets.first + targets.count] - probe.first_rows[targets.first]} {}

  /// `x` and `sums` are padded for `add_small_product`.
  void add_product(bool is_far, const Block& x, Block& sums) const {
    if (rows_.count == 0) return;
    const peec::BlockLines lines{rows_.count, sources_.count,
                                 [&](int i, double* out) { row(rows_.first + i, out); },
                                 [&](int j, double* out) { column(sources_.first + j, out); }};
    const double* own = &x(sources_.first, 0);
    double* sum = &sums(rows_.first, 0);
    if (const auto factors = is_far ? cross_approximation(lines, probe_.tolerance) : std::nullopt) {
      const Eigen::Index rank = factors->left.cols();
      Block inner = Block::Zero(rank, x.cols());
      add_small_product({factors->right.data(), rank, sources_.count, sources_.count, 1}, own,
                        x.cols(), inner.data());
      return add_small_product({factors->left.data(), rows_.count, rank, 1, rows_.count},
                               inner.data(), x.cols(), sum);
    }
    const Block all = entries();
    add_small_product({all.data(), all.rows(), all.cols(), all.cols(), 1}, own, x.cols(), sum);
  }

 private:
  void row(int number, double* out) const {
    const int target = probe_.targets[number];
    pairs_.far_slopes(target, probe_.levers[number], sources_, out);
    std::array<double, node_count> close{};
    for (int k = 0; k < sources_.count; ++k) {
      if (!std::isnan(out[k])) continue;
      probe_.close(target, sources_.first + k, close.data());
      out[k] = close[number - probe_.first_rows[target]];
    }
  }

  void column(int source, double* out) const {
    // The gradient at a target is the opposite of the one that it makes at the source.
    thread_local Block gradients;
    gradients.resize(3, targets_.count);
    for (int c = 0; const Point& axis : {Point{-1, 0, 0}, {0, -1, 0}, {0, 0, -1}})
      pairs_.far_slopes(source, axis, targets_, &gradients(c++, 0));
    for (int k = 0; k < targets_.count; ++k) {
      const int first = probe_.first_rows[targets_.first + k],
                end = probe_.first_rows[targets_.first + k + 1];
      if (first < end && std::isnan(gradients(0, k))) {
        probe_.close(targets_.first + k, source, out + first - rows_.first);
        continue;
      }
      for (int number = first; number < end; ++number)
        out[number - rows_.first] =
            dot(probe_.levers[number], {gradients(0, k), gradients(1, k), gradients(2, k)});
    }
  }

  Block entries() const {
    Block all(rows_.count, sources_.count);
    std::array<double, node_count> close{};
    for (int target = targets_.first; target < targets_.first + targets_.count; ++target) {
      const int first = probe_.first_rows[target] - rows_.first,
                count = probe_.first_rows[target + 1] - probe_.first_rows[target];
      for (int i = first; i < first + count; ++i)
        pairs_.far_slopes(target, probe_.levers[rows_.first + i], sources_, &all(i, 0));
      for (int k = 0; count > 0 && k < sources_.count; ++k) {
        if (!std::isnan(all(first, k))) continue;
        probe_.close(target, sources_.first + k, close.data());
        for (int i = 0; i < count; ++i) all(first + i, k) = close[i];
      }
    }
    return all;
  }

  const Probe& probe_;
  const TrianglePairs& pairs_;
  Range targets_, sources_, rows_;
};

}  // namespace

void Probe::add_triangle(std::span<const Point> its_levers) {
  targets.insert(targets.end(), its_levers.size(), static_cast<int>(first_rows.size()) - 1);
  levers.insert(levers.end(), its_levers.begin(), its_levers.end());
  first_rows.push_back(static_cast<int>(levers.size()));
}

/// All close sources are sampled at the same points, where the kinks of their potentials cancel.
Probe moment_probe(const TrianglePairs& pairs, int count) {
  // Chosen. The moments only estimate an error.
  Probe probe{.tolerance = 1e-3};
  // The mean of (λ − 1/3)(x − centre) is a twelfth of the way to the corner where λ is 1.
  for (const Panel& panel : std::span(pairs.panels).first(count))
    probe.add_triangle(
        std::array{1.0 / 36 * (2 * panel.u - panel.v), 1.0 / 36 * (2 * panel.v - panel.u)});
  probe.close = [&pairs](int target, int source, double* out) {
    if (pairs.are_apart(target, source))
      return write_moments(triangle_rule(Points::seven),
                           point_potentials(pairs.seven[target], pairs.seven[source],
                                            pairs.center(target) - pairs.center(source))
                               .data(),
                           out);
    const TriangleRule& rule = pairs.rule_on(target, source, Points::sixteen);
    write_moments(rule, potentials_on(pairs.panels[target], rule, pairs.flat[source]), out);
  };
  return probe;
}

Probe node_probe(const TrianglePairs& pairs, const std::vector<int>& nodes) {
  // Chosen: the readings correct a few percent of an energy.
  Probe probe{.tolerance = 3e-4};
  const TriangleRule& rule = triangle_rule(Points::nodes);
  std::vector<EightPoints> places;
  for (size_t t = 0; t < nodes.size(); ++t) {
    const Panel& panel = pairs.panels[t];
    std::vector<Point> levers;
    for (int k = 0; k < node_count; ++k) {
      if ((nodes[t] >> k & 1) != 0)
        levers.push_back(panel.at(rule.a[k], rule.b[k]) - panel.center());
    }
    probe.add_triangle(levers);
    places.push_back(EightPoints::of(panel, Points::nodes));
  }
  probe.close = [&pairs, &rule, nodes, places](int target, int source, double* out) {
    const auto write = [&](const auto* at_nodes, double mean) {
      for (int k = 0; k < node_count; ++k) {
        if ((nodes[target] >> k & 1) != 0) *out++ = at_nodes[k] - mean;
      }
    };
    if (!pairs.are_apart(target, source)) {
      const Panel& panel = pairs.panels[target];
      const TriangleRule& whole = pairs.rule_on(target, source, Points::sixteen);
      const double mean = weighted_mean(whole, potentials_on(panel, whole, pairs.flat[source]));
      return write(potentials_on(panel, rule, pairs.flat[source]), mean);
    }
    const Point apart = pairs.center(target) - pairs.center(source);
    write(point_potentials(places[target], pairs.seven[source], apart).data(),
          weighted_mean(triangle_rule(Points::seven),
                        point_potentials(pairs.seven[target], pairs.seven[source], apart).data()));
  };
  return probe;
}

/// Close pairs take a difference of the very rule that gives their entry. The log singularities of
/// the two one-sided derivatives then cancel where triangles touch.
Probe motion_probe(const TrianglePairs& pairs, const std::vector<Panel>& velocities) {
  // Chosen: of a triangle's width, and so far less than the distance of any point from its sides.
  constexpr double relative_step = 1e-7;
  struct Moved {
    double step;
    Panel panel;
    peec::FlatPanel flat;
    EightPoints velocities;
  };
  Probe probe{.tolerance = 3e-4};
  std::vector<Moved> all;
  for (size_t t = 0; t < velocities.size(); ++t) {
    const Panel &panel = pairs.panels[t], &v = velocities[t];
    probe.add_triangle(std::array<Point, 1>{v.center()});
    const double speed = norm(v.origin) + norm(v.u) + norm(v.v);
    const double step = relative_step * panel.area() / panel.radius() / (speed > 0 ? speed : 1);
    const Panel moved{panel.origin + step * v.origin, panel.u + step * v.u, panel.v + step * v.v,
                      true};
    all.push_back({step, moved, peec::FlatPanel(moved), EightPoints::of(v, Points::seven)});
    all.back().velocities.shift(v.center());
  }
  probe.close = [&pairs, all](int target, int source, double* out) {
    const Moved& moved = all[target];
    if (pairs.are_apart(target, source)) {
      *out = weighted_mean(triangle_rule(Points::seven),
                           point_rates(pairs.seven[target], moved.velocities, pairs.seven[source],
                                       pairs.center(target) - pairs.center(source))
                               .data());
      return;
    }
    const auto [a, b] =
        pairs.is_smaller(target, source) ? std::pair(target, source) : std::pair(source, target);
    const TriangleRule& rule = pairs.rule_on(a, b);
    const auto mean = [&](const Panel& on, const peec::FlatPanel& of) {
      return weighted_mean(rule, potentials_on(on, rule, of));
    };
    const double after =
        mean(a == target ? moved.panel : pairs.panels[a], b == target ? moved.flat : pairs.flat[b]);
    // A triangle is its own source too, and the motion of each counts once.
    *out = (after - mean(pairs.panels[a], pairs.flat[b])) / moved.step / (a == b ? 2 : 1);
  };
  return probe;
}

Block readings(const Probe& probe, const TrianglePairs& pairs, const peec::ClusterTree& tree,
               const Block& sources) {
  const Block x = padded_rows<double>(sources);
  const std::vector<peec::ClusterTree::Pair> blocks = tree.partition();
  // Each share has its own sum and fixed blocks, so the rounding is the same in each run.
  std::vector<Block> sums(omp_get_max_threads());
  parallel_for(std::ssize(sums), 1, [&](size_t share) {
    sums[share].setZero(probe.first_rows.back(), x.cols());
    for (size_t k = share; k < blocks.size(); k += sums.size()) {
      const auto& [rows, columns, axes, is_far] = blocks[k];
      if (rows.first >= x.rows()) continue;
      ProbeBlock(probe, pairs, rows, columns).add_product(is_far, x, sums[share]);
      if (rows.first != columns.first)
        ProbeBlock(probe, pairs, columns, rows).add_product(is_far, x, sums[share]);
    }
  });
  for (size_t k = 1; k < sums.size(); ++k) sums[0] += sums[k];
  return sums[0].leftCols(sources.cols());
}

}  // namespace stray::surface
