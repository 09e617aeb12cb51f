#include "surface/integrals/single_layer.h"

#include <bit>
#include <cstring>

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

constexpr std::string_view kernel_tag = "triangles";

class TriangleKernel final : public Kernel {
 public:
  TriangleKernel(const std::vector<Panel>& triangles, int always_used)
      : Kernel(ClusterTree(supports_of(triangles, always_used))),
        pairs(tree.in_order(triangles)),
        always_used_(always_used) {
    needs_double_precision = false;
    // Measured on close plates: L and C then move by less than 1e-4. The entries themselves are no
    // more accurate.
    tolerance = 1e-4, tree.spread_over_gap = 3;
  }

  void fill(Range rows, Range columns, double* out) const override {
    for (int i = 0; i < rows.count; ++i, out += columns.count)
      pairs.means(rows.first + i, columns, out);
  }

  /// The tag and the count, and then the triangles in their first order, which gives the same tree.
  std::string serialised() const override {
    std::vector<Panel> triangles(pairs.panels.size());
    for (size_t k = 0; const Panel& panel : pairs.panels) triangles[tree.order[k++]] = panel;
    return std::string(kernel_tag)
        .append(reinterpret_cast<const char*>(&always_used_), sizeof always_used_)
        .append(reinterpret_cast<const char*>(triangles.data()), std::span(triangles).size_bytes());
  }

  TrianglePairs pairs;

 private:
  int always_used_;
};

}  // namespace

SingleLayer::SingleLayer(const std::vector<Panel>& triangles, int always_used)
    : matrix_(std::make_unique<TriangleKernel>(triangles, always_used)), inverse_(matrix_) {}

std::unique_ptr<Kernel> SingleLayer::deserialised(const std::string& bytes) {
  if (!bytes.starts_with(kernel_tag)) return nullptr;
  int always_used = 0;
  const size_t head = kernel_tag.size() + sizeof always_used;
  std::memcpy(&always_used, bytes.data() + kernel_tag.size(), sizeof always_used);
  std::vector<Panel> triangles((bytes.size() - head) / sizeof(Panel));
  std::memcpy(triangles.data(), bytes.data() + head, bytes.size() - head);
  return std::make_unique<TriangleKernel>(triangles, always_used);
}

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
