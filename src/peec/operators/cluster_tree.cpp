#include "peec/operators/cluster_tree.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <queue>
#include <random>
#include <span>

namespace stray::peec {
namespace {

int main_axis(const double* span) {
  // Biased, so that a diagonal falls on one side whatever its rounding.
  const Point size{std::abs(span[0]), 0.99 * std::abs(span[1]), 0.98 * std::abs(span[2])};
  return static_cast<int>(std::ranges::max_element(size) - size.begin());
}

Point point_in(const ClusterTree::Key& key, int first) {
  return {key[first], key[first + 1], key[first + 2]};
}

Point mean_of(const ClusterTree::Cluster& cluster, int first) {
  return 0.5 * (point_in(cluster.low, first) + point_in(cluster.high, first));
}

double squared_distance(const ClusterTree::Key& key, const ClusterTree::Key& low,
                        const ClusterTree::Key& high) {
  double sum = 0;
  for (int k = 0; k < 6; ++k) {
    const double outside = std::max({low[k] - key[k], key[k] - high[k], 0.0});
    sum += outside * outside;
  }
  return sum;
}

}  // namespace

ClusterTree::ClusterTree(const std::vector<Support>& supports, bool directed)
    : by_direction(directed), order(supports.size()) {
  for (const Support& s : supports) {
    const Point span = std::copysign(1.0, s.span[main_axis(s.span.data())]) * s.span;
    keys_.push_back({s.center[0], s.center[1], s.center[2], span[0], span[1], span[2]});
  }
  std::iota(order.begin(), order.end(), 0);
  rank_ = order;
  std::shuffle(rank_.begin(), rank_.end(), std::mt19937(1));
  clusters.push_back({0, static_cast<int>(order.size())});
  for (size_t k = 0; k < clusters.size(); ++k) {
    describe(clusters[k], supports);
    if (clusters[k].count <= most_in_leaf) continue;
    const int first = clusters[k].first, count = clusters[k].count, lower = split(clusters[k]);
    clusters[k].children = static_cast<int>(clusters.size());
    clusters.push_back({first, lower});
    clusters.push_back({first + lower, count - lower});
  }
}

void ClusterTree::describe(Cluster& c, const std::vector<Support>& supports) const {
  constexpr double huge = std::numeric_limits<double>::max();
  c.low.fill(huge), c.high.fill(-huge), c.box_low.fill(huge), c.box_high.fill(-huge);
  c.earliest = std::numeric_limits<int>::max();
  double radius = 0;
  for (const int number : std::span(order).subspan(c.first, c.count)) {
    const Support& s = supports[number];
    for (int k = 0; k < 6; ++k) {
      c.low[k] = std::min(c.low[k], keys_[number][k]);
      c.high[k] = std::max(c.high[k], keys_[number][k]);
    }
    for (int k = 0; k < 3; ++k) {
      c.box_low[k] = std::min(c.box_low[k], s.center[k] - s.half[k]);
      c.box_high[k] = std::max(c.box_high[k], s.center[k] + s.half[k]);
      if (by_direction ? std::abs(s.span[k]) > 1e-12 * norm(s.span) : k == 0) c.axes |= 1 << k;
    }
    radius = std::max(radius, s.radius);
    c.earliest = std::min(c.earliest, rank_[number]);
  }
  c.spread = radius + (norm(point_in(c.high, 0) - point_in(c.low, 0)) +
                       norm(point_in(c.high, 3) - point_in(c.low, 3))) /
                          2;
}

/// Returns the size of the lower half.
int ClusterTree::split(const Cluster& c) {
  const auto first = order.begin() + c.first, last = first + c.count;
  if (by_direction) {
    const auto axis = [&](int number) { return main_axis(&keys_[number][3]); };
    const int wanted = axis(*first);
    const auto middle =
        std::partition(first, last, [&](int number) { return axis(number) == wanted; });
    if (middle != last) return static_cast<int>(middle - first);
  }
  int widest = 0;
  for (int k = 1; k < 6; ++k) {
    if (c.high[k] - c.low[k] > c.high[widest] - c.low[widest]) widest = k;
  }
  const double cut = (c.low[widest] + c.high[widest]) / 2;
  const auto lower =
      std::partition(first, last, [&](int number) { return keys_[number][widest] < cut; }) - first;
  if (lower > 0 && lower < c.count) return static_cast<int>(lower);
  return c.count / 2;
}

double ClusterTree::gap(const Cluster& a, const Cluster& b) {
  Point apart;
  for (int k = 0; k < 3; ++k)
    apart[k] = std::max({a.box_low[k] - b.box_high[k], b.box_low[k] - a.box_high[k], 0.0});
  return std::max(norm(apart),
                  distance_between(mean_of(a, 0), mean_of(a, 3), mean_of(b, 0), mean_of(b, 3)) -
                      a.spread - b.spread);
}

std::vector<int> ClusterTree::earlier_neighbours(int place, size_t count) const {
  const Key& key = keys_[order[place]];
  const int rank = rank_[order[place]];
  const Point span = point_in(key, 3);
  int axes = by_direction ? 0 : 7;
  for (int k = 0; k < 3; ++k) axes |= std::abs(span[k]) > 0.1 * norm(span) ? 1 << k : 0;
  const auto couples = [&](const Point& other) {
    return !by_direction ||
           std::pow(dot(span, other), 2) > 0.02 * dot(span, span) * dot(other, other);
  };
  using Found = std::pair<double, int>;
  std::priority_queue<Found> nearest;
  std::priority_queue<Found, std::vector<Found>, std::greater<>> open;
  for (open.emplace(0, 0); !open.empty();) {
    const auto [distance, number] = open.top();
    open.pop();
    if (nearest.size() == count && distance >= nearest.top().first) break;
    const Cluster& c = clusters[number];
    if (c.earliest >= rank || (c.axes & axes) == 0) continue;
    for (int k = c.children; c.children > 0 && k < c.children + 2; ++k)
      open.emplace(squared_distance(key, clusters[k].low, clusters[k].high), k);
    for (int k = c.first; c.children == 0 && k < c.first + c.count; ++k) {
      if (rank_[order[k]] >= rank) continue;
      const Key& other = keys_[order[k]];
      const double away = squared_distance(key, other, other);
      if ((nearest.size() == count && away >= nearest.top().first) || !couples(point_in(other, 3)))
        continue;
      nearest.emplace(away, k);
      if (nearest.size() > count) nearest.pop();
    }
  }
  std::vector<int> places;
  for (; !nearest.empty(); nearest.pop()) places.push_back(nearest.top().second);
  return places;
}

}  // namespace stray::peec
