#include "peec/layers/copper_window.h"

#include <numeric>
#include <utility>

#include "problem/constants.h"
#include "problem/polygons/curves.h"

namespace stray::peec {

Pair CopperWindow::normal(int side) {
  return turned({1, 0}, 2 * pi * side / sides);
}

void CopperWindow::take_in(const Item& item) {
  for (int side = 0; side < sides; ++side) take_in(side, dot(item.at, normal(side)) + item.radius);
}

void CopperWindow::take_in(const std::vector<Item>& items, const Block& shares, double allowed) {
  Indices order(items.size());
  std::iota(order.begin(), order.end(), 0);
  for (int side = 0; side < sides && shares.size() > 0; ++side) {
    const auto reach_of = [&, outward = normal(side)](int k) {
      return dot(items[k].at, outward) + items[k].radius;
    };
    std::ranges::sort(order, std::greater{}, reach_of);
    Eigen::RowVectorXd beyond = Eigen::RowVectorXd::Zero(shares.cols());
    for (const int k : order) {
      beyond += shares.row(k);
      if (beyond.maxCoeff() <= allowed) continue;
      take_in(side, reach_of(k));
      break;
    }
  }
}

bool CopperWindow::holds(const Pair& point) const {
  for (int side = 0; side < sides; ++side) {
    if (dot(point, normal(side)) > reaches_[side]) return false;
  }
  return true;
}

Region CopperWindow::region() const {
  constexpr double far = 20;
  Region all;
  for (int side = 0; side < sides; ++side) {
    const Pair out = normal(side), along = far * Pair{-out[1], out[0]}, edge = reaches_[side] * out;
    const Region half{
        {{edge - along, edge + along, edge + along - far * out, edge - along - far * out}}};
    all = side == 0 ? half : intersected(all, half);
  }
  return all;
}

pcb::Cluster CopperWindow::inside(pcb::Cluster cluster) const {
  const Region window = region();
  for (pcb::Patch& patch : std::exchange(cluster.patches, {})) {
    for (Polygon& polygon : intersected({patch.polygon}, window))
      cluster.patches.push_back({patch.layer, patch.net, std::move(polygon)});
  }
  std::erase_if(cluster.holes, [&](const pcb::Hole& hole) { return !holds(hole.from); });
  return cluster;
}

std::vector<pcb::Patch> CopperWindow::outside(const std::vector<pcb::Cluster>& copper) const {
  const Region window = region();
  std::vector<pcb::Patch> rest;
  for (const pcb::Cluster& cluster : copper) {
    for (const pcb::Patch& patch : cluster.patches) {
      for (Polygon& polygon : subtracted({patch.polygon}, window))
        rest.push_back({patch.layer, patch.net, std::move(polygon)});
    }
  }
  return rest;
}

}  // namespace stray::peec
