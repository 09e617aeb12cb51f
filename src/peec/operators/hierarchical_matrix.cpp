#include "peec/operators/hierarchical_matrix.h"

#include <omp.h>

#include <algorithm>

#include "linalg/kernels/parallel_for.h"

namespace stray::peec {
namespace {

/// Relative to a block's norm. Chosen, since a loop's inductance can be a thousandth of the partial
/// inductances that make it up.
constexpr double block_tolerance = 1e-5;

/// The admissibility condition: the smaller cluster's spread is within this many gaps. Chosen.
constexpr double spread_over_gap = 1.2;

}  // namespace

HierarchicalMatrix::HierarchicalMatrix(const Kernel& kernel, Share share)
    : weights_(kernel.weights) {
  add_tiles(kernel.tree, 0, 0);
  const auto entries = [](const Tile& tile) {
    constexpr double usual_rank = 14;
    const double m = tile.rows.count, n = tile.columns.count;
    return tile.is_far ? std::min(m * n, usual_rank * (m + n)) : m * n;
  };
  std::ranges::stable_sort(tiles_, std::greater{}, entries);
  int turn = 0;
  std::erase_if(tiles_, [&](const Tile&) { return turn++ % share.count != share.own; });
  double expected = 0;
  for (const Tile& tile : tiles_) expected += 8 * entries(tile);
  require_memory(expected);

  parallel_for(std::ssize(tiles_), 4, [&](size_t k) { fill(tiles_[k], kernel); });
  // Neighbours in a product then share the rows that are in the cache.
  std::ranges::sort(
      tiles_, {}, [](const Tile& tile) { return std::pair(tile.rows.first, tile.columns.first); });
}

void HierarchicalMatrix::add_tiles(const ClusterTree& tree, int a, int b) {
  const ClusterTree::Cluster &rows = tree.clusters[a], &columns = tree.clusters[b];
  const int axes = rows.axes & columns.axes;
  if (axes == 0) return;
  const bool is_far = a != b && std::min(rows.spread, columns.spread) <
                                    spread_over_gap * ClusterTree::gap(rows, columns);
  if (is_far || (rows.children == 0 && columns.children == 0)) {
    tiles_.push_back({{rows.first, rows.count}, {columns.first, columns.count}, axes, is_far});
  } else if (a == b) {
    add_tiles(tree, rows.children, rows.children);
    add_tiles(tree, rows.children + 1, rows.children);
    add_tiles(tree, rows.children + 1, rows.children + 1);
  } else if (columns.children == 0 || (rows.children != 0 && rows.spread > columns.spread)) {
    for (const int half : {0, 1}) add_tiles(tree, rows.children + half, b);
  } else {
    for (const int half : {0, 1}) add_tiles(tree, a, columns.children + half);
  }
}

void HierarchicalMatrix::fill(Tile& tile, const Kernel& kernel) {
  if (tile.is_far) {
    if (auto factors = cross_approximation(kernel, tile.rows, tile.columns, block_tolerance)) {
      tile.factors = std::move(*factors);
      return;
    }
  }
  tile.is_far = false;
  if (tile.rows.first == tile.columns.first) {
    tile.entries = kernel.diagonal_block(tile.rows);
    return;
  }
  tile.entries.resize(tile.rows.count, tile.columns.count);
  kernel.fill(tile.rows, tile.columns, tile.entries.data());
}

/// The far tiles give Σ W S W x, where each W is the diagonal matrix of one column of the weights.
Block HierarchicalMatrix::times(const Block& x) const {
  int axes = 0;
  for (const Tile& tile : tiles_) axes |= tile.is_far ? tile.axes : 0;
  const auto has = [](int bits, int k) { return (bits >> k & 1) != 0; };
  std::array<Block, 3> weighted;
  for (int k = 0; k < 3; ++k) {
    if (has(axes, k)) weighted[k] = scale_rows(weights_.col(k), x);
  }
  std::vector<Block> sums(omp_get_max_threads());
#pragma omp parallel
  {
    Block& y = sums[omp_get_thread_num()] = Block::Zero(x.rows(), x.cols());
    std::array<Block, 3> far;
    for (int k = 0; k < 3; ++k) far[k].setZero(weighted[k].rows(), weighted[k].cols());
    Block inner;
    const auto add_far = [&](int k, const Matrix& left, Range to, const Matrix& right, Range from) {
      inner.noalias() = right.transpose() * weighted[k].middleRows(from.first, from.count);
      far[k].middleRows(to.first, to.count).noalias() += left * inner;
    };
    // A static schedule gives the sum the same rounding in each run.
#pragma omp for schedule(static, 16) nowait
    for (const Tile& tile : tiles_) {
      const Range rows = tile.rows, columns = tile.columns;
      for (int k = 0; tile.is_far && k < 3; ++k) {
        if (!has(tile.axes, k)) continue;
        add_far(k, tile.factors.left, rows, tile.factors.right, columns);
        add_far(k, tile.factors.right, columns, tile.factors.left, rows);
      }
      if (tile.is_far) continue;
      y.middleRows(rows.first, rows.count).noalias() +=
          tile.entries * x.middleRows(columns.first, columns.count);
      if (rows.first == columns.first) continue;
      y.middleRows(columns.first, columns.count).noalias() +=
          tile.entries.transpose() * x.middleRows(rows.first, rows.count);
    }
    for (int k = 0; k < 3; ++k) {
      for (Eigen::Index row = 0; row < far[k].rows(); ++row)
        y.row(row) += weights_(row, k) * far[k].row(row);
    }
  }
  for (size_t k = 1; k < sums.size(); ++k) {
    if (sums[k].size() > 0) sums[0] += sums[k];
  }
  return std::move(sums[0]);
}

double HierarchicalMatrix::bytes() const {
  double entries = 0;
  for (const Tile& tile : tiles_)
    entries += static_cast<double>(tile.entries.size() + tile.factors.left.size() +
                                   tile.factors.right.size());
  return 8 * entries;
}

}  // namespace stray::peec
