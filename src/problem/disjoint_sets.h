#pragma once

#include <numeric>
#include <vector>

namespace stray {

/// Union-find with path halving.
class DisjointSets {
 public:
  explicit DisjointSets(int size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0); }

  int find(int item) {
    while (parent_[item] != item) item = parent_[item] = parent_[parent_[item]];
    return item;
  }

  /// Returns whether the two were apart.
  bool join(int a, int b) {
    a = find(a);
    b = find(b);
    parent_[a] = b;
    return a != b;
  }

  /// The `find` of each item.
  std::vector<int> roots() {
    for (int item = 0; item < parent_.size(); ++item) parent_[item] = find(item);
    return parent_;
  }

 private:
  std::vector<int> parent_;
};

}  // namespace stray
