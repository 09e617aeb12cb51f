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
  for (size_t k = 0; k < rank_.size(); ++k)
    rank_[k] += supports[k].is_optional ? static_cast<int>(rank_.size()) : 0;
  clusters.push_back({0, static_cast<int>(order.size())});
  for (size_t k = 0; k < clusters.size(); ++k) {
    describe(clusters[k], supports);
    const int first = clusters[k].first, count = clusters[k].count,
              lower = split(clusters[k], supports);
    if (lower == 0) continue;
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

/// Returns the size of the lower half, or 0 for a leaf.
int ClusterTree::split(const Cluster& c, const std::vector<Support>& supports) {
  const auto first = order.begin() + c.first, last = first + c.count;
  const auto optional =
      std::stable_partition(first, last, [&](int number) { return !supports[number].is_optional; });
  if (optional != first && optional != last) return static_cast<int>(optional - first);
  if (c.count <= most_in_leaf) return 0;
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

std::vector<ClusterTree::Pair> ClusterTree::partition() const {
  std::vector<Pair> pairs;
  add_pairs(0, 0, pairs);
  return pairs;
}

void ClusterTree::add_pairs(int a, int b, std::vector<Pair>& pairs) const {
  const Cluster &rows = clusters[a], &columns = clusters[b];
  const int axes = rows.axes & columns.axes;
  if (axes == 0) return;
  const bool is_far =
      a != b && std::min(rows.spread, columns.spread) < spread_over_gap * gap(rows, columns);
  if (is_far || (rows.children == 0 && columns.children == 0)) {
    pairs.push_back({{rows.first, rows.count}, {columns.first, columns.count}, axes, is_far});
  } else if (a == b) {
    add_pairs(rows.children, rows.children, pairs);
    add_pairs(rows.children + 1, rows.children, pairs);
    add_pairs(rows.children + 1, rows.children + 1, pairs);
  } else if (columns.children == 0 || (rows.children != 0 && rows.spread > columns.spread)) {
    for (const int half : {0, 1}) add_pairs(rows.children + half, b, pairs);
  } else {
    for (const int half : {0, 1}) add_pairs(a, columns.children + half, pairs);
  }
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
