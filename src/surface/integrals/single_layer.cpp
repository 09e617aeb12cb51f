#include "surface/integrals/single_layer.h"

#include <bit>

#include "linalg/kernels/triplets.h"
#include "problem/constants.h"
#include "stray/detail/cancellation.h"

namespace stray::surface {
namespace {

using namespace peec;

std::vector<Support> supports_of(const std::vector<Panel>& triangles, int always_used) {
  std::vector<Support> supports;
  for (const Panel& panel : triangles) {
    Support support{.center = panel.center(),
                    .radius = panel.radius(),
                    .is_optional = std::ssize(supports) >= always_used};
    for (const Point& corner : panel.corners()) {
      for (int k = 0; k < 3; ++k)
        support.half[k] = std::max(support.half[k], std::abs(corner[k] - support.center[k]));
    }
    supports.push_back(support);
  }
  return supports;
}

class TriangleKernel final : public Kernel {
 public:
  TriangleKernel(const std::vector<Panel>& triangles, int always_used)
      : Kernel(ClusterTree(supports_of(triangles, always_used))), pairs(tree.in_order(triangles)) {
    needs_double_precision = false;
  }

  void fill(Range rows, Range columns, double* out) const override {
    for (int i = 0; i < rows.count; ++i, out += columns.count)
      pairs.means(rows.first + i, columns, out);
  }

  TrianglePairs pairs;
};

}  // namespace

SingleLayer::SingleLayer(const std::vector<Panel>& triangles, int always_used)
    : matrix_(std::make_unique<TriangleKernel>(triangles, always_used)), inverse_(matrix_) {}

Block SingleLayer::potentials(const Block& sources) const {
  Cancellation::check();
  Block y = matrix_.times(sources);
  y /= 4 * pi;
  return y;
}

const TrianglePairs& SingleLayer::pairs() const {
  return static_cast<const TriangleKernel&>(matrix_.kernel()).pairs;
}

template <class Item>
std::vector<Item> SingleLayer::in_tree_order(const std::vector<Item>& items) const {
  std::vector<Item> ordered;
  for (const int triangle : std::span(matrix_.kernel().tree.order).first(items.size()))
    ordered.push_back(items[triangle]);
  return ordered;
}

Block SingleLayer::read(const Probe& probe, const Block& sources, int rows_each,
                        const std::function<int(int, int)>& row_of) const {
  Cancellation::check();
  const ClusterTree& tree = matrix_.kernel().tree;
  const Indices order(tree.order.begin(), tree.order.begin() + sources.rows());
  const Block found = readings(probe, pairs(), tree, gather_rows(sources, order));
  Block all = zeros(rows_each * sources.rows(), sources.cols());
  for (int row = 0; const int place : probe.targets) {
    const int triangle = order[place];
    all.row(rows_each * triangle + row_of(triangle, row - probe.first_rows[place])) =
        found.row(row) / (4 * pi);
    ++row;
  }
  return all;
}

Block SingleLayer::first_moments(const Block& sources) const {
  return read(moment_probe(pairs(), static_cast<int>(sources.rows())), sources, 2,
              [](int, int k) { return k; });
}

Block SingleLayer::at_nodes(const Block& sources, const std::vector<int>& nodes) const {
  return read(node_probe(pairs(), in_tree_order(nodes)), sources, 6, [&](int triangle, int k) {
    auto bits = static_cast<unsigned>(nodes[triangle]);
    for (; k > 0; --k) bits &= bits - 1;
    return std::countr_zero(bits);
  });
}

Block SingleLayer::half_rates(const Block& sources, const std::vector<Panel>& velocities) const {
  return read(motion_probe(pairs(), in_tree_order(velocities)), sources, 1,
              [](int, int) { return 0; });
}

InverseFactor SingleLayer::inverse(const Vector& local, double scale) const {
  Triplets diagonal;
  for (int k = 0; k < local.size(); ++k) diagonal.emplace_back(k, k, local[k]);
  return inverse_.factor(sparse_of(diagonal, local.size(), local.size()), scale / (4 * pi));
}

}  // namespace stray::surface
