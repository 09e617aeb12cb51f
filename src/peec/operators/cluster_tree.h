#pragma once

#include <vector>

#include "peec/operators/support.h"

namespace stray::peec {

/// A binary tree of index clusters, bisected by the centres and by the spans of their supports. So
/// long elements that run side by side separate as readily as short ones.
class ClusterTree {
 public:
  /// A support's centre and span.
  using Key = std::array<double, 6>;

  /// Chosen: smaller blocks would gain nothing from a low rank.
  static constexpr int most_in_leaf = 56;

  struct Cluster {
    int first, count;  ///< in `order`
    int children = 0;  ///< the first of two, or 0
    Key low, high;
    Point box_low, box_high;  ///< around the supports
    double spread;            ///< how far any support reaches from the axis of the mean key
    int axes = 0;             ///< bits: the components that the spans have; 1 without directions
    int earliest;             ///< the least `rank`
  };

  /// `directed` is for entries that hold the cosine between two spans. The supports are then first
  /// separated by the axis that they mostly run along.
  ClusterTree(const std::vector<Support>& supports, bool directed = false);

  /// The admissibility condition: the smaller cluster's spread is within this many gaps. Chosen.
  double spread_over_gap = 1.2;

  bool by_direction;
  std::vector<Cluster> clusters;  ///< the root first
  std::vector<int> order;         ///< the supports' numbers

  template <class Element>
  std::vector<Element> in_order(const std::vector<Element>& elements) const {
    std::vector<Element> ordered;
    for (const int number : order) ordered.push_back(elements[number]);
    return ordered;
  }

  /// A lower bound on the distance between the supports of two clusters.
  static double gap(const Cluster& a, const Cluster& b);

  /// Two clusters whose block of a matrix is kept in one piece.
  struct Pair {
    Range rows, columns;
    int axes;     ///< those that both have
    bool is_far;  ///< whether the block has a low rank
  };

  /// The blocks that cover the lower triangle of a matrix, but for those without a common axis.
  std::vector<Pair> partition() const;

  /// Up to `count` places in `order` that are nearest to `place`, among those that precede it in a
  /// shuffled order and are not perpendicular to it.
  std::vector<int> earlier_neighbours(int place, size_t count) const;

 private:
  void add_pairs(int a, int b, std::vector<Pair>& pairs) const;
  void describe(Cluster& cluster, const std::vector<Support>& supports) const;
  int split(const Cluster& cluster, const std::vector<Support>& supports);

  std::vector<Key> keys_;  ///< by support
  std::vector<int> rank_;  ///< by support: its place in the shuffled order
};

}  // namespace stray::peec
