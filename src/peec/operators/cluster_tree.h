#pragma once

#include <vector>

#include "peec/kernels/filament.h"

namespace stray::peec {

/// Filaments, halved again and again by their middles and by their spans. So long ones that run
/// side by side part as readily as short ones.
class ClusterTree {
 public:
  /// A filament's middle, and the vector from there to one end.
  using Key = std::array<double, 6>;

  struct Cluster {
    int first, count;  ///< in `order`
    int children = 0;  ///< the first of two, or 0
    Key low, high;
    Point box_low, box_high;  ///< of the metal
    double spread;            ///< how far any of it lies from the line of the mean key
    int axes = 0;             ///< bits: those along which a filament has a component
    int earliest;             ///< the least `rank`
  };

  /// With `by_direction`, it first parts them by the axis that they mostly run along.
  ClusterTree(const std::vector<Filament>& filaments, bool by_direction);

  std::vector<Cluster> clusters;  ///< the root first
  std::vector<int> order;         ///< the filaments' numbers

  /// A lower bound on the distance between the metal of two clusters.
  static double gap(const Cluster& a, const Cluster& b);

  /// Up to `count` places in `order` nearest to `place`, among those that come before it in a
  /// shuffled order, and in which it induces a voltage.
  std::vector<int> earlier_neighbours(int place, size_t count) const;

 private:
  void describe(Cluster& cluster, const std::vector<Filament>& filaments) const;
  int split(const Cluster& cluster);

  bool by_direction_;
  std::vector<Key> keys_;  ///< by filament
  std::vector<int> rank_;  ///< by filament: its place in the shuffled order
};

}  // namespace stray::peec
