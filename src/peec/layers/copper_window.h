#pragma once

#include "linalg/kernels/matrices.h"
#include "peec/structure/layered_structure.h"

namespace stray::peec {

/// A convex area of a board's plan, outside which copper is cut off. Its sides face in fixed
/// directions. It starts empty, and only grows.
class CopperWindow {
 public:
  static constexpr int sides = 8;

  /// The outward normal of a side.
  static Pair normal(int side);

  /// Something that has a share in each of some results.
  struct Item {
    Pair at;
    double radius;
  };

  CopperWindow() { reaches_.fill(-HUGE_VAL); }

  void take_in(int side, double reach) { reaches_[side] = std::max(reaches_[side], reach); }
  void take_in(const Item& item);

  /// Leaves beyond each side no more than `allowed` of each column of `shares`, which has a row for
  /// each item.
  void take_in(const std::vector<Item>& items, const Block& shares, double allowed);

  bool holds(const Pair& point) const;
  pcb::Cluster inside(pcb::Cluster cluster) const;
  std::vector<pcb::Patch> outside(const std::vector<pcb::Cluster>& copper) const;

 private:
  Region region() const;

  std::array<double, sides> reaches_;
};

}  // namespace stray::peec
