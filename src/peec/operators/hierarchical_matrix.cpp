#include "peec/operators/hierarchical_matrix.h"

#include <omp.h>

#include <algorithm>
#include <atomic>

#include "platform/memory.h"

namespace stray::peec {
namespace {

/// Of a block's norm. A loop's inductance can be a thousandth of the partial ones that make it up.
constexpr double block_tolerance = 1e-5;

/// Clusters are far apart when the smaller one's spread is within this many gaps.
constexpr double spread_over_gap = 1.2;

}  // namespace

HierarchicalMatrix::HierarchicalMatrix(const ClusterTree& tree, const Couplings& couplings,
                                       Couplings::Weight weight, Share share)
    : weight_(weight) {
  const std::vector<Filament>& filaments = couplings.filaments();
  components_.assign(weight == Couplings::Weight::cosine ? 3 : 0, Vector::Ones(filaments.size()));
  for (size_t i = 0; i < filaments.size() && components_.size() == 3; ++i) {
    for (int k = 0; k < 3; ++k) components_[k][i] = filaments[i].along[k];
  }
  add_tiles(tree, 0, 0);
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

  std::atomic<bool> out_of_memory = false;
#pragma omp parallel for schedule(dynamic, 4)
  for (Tile& tile : tiles_) {
    try {
      fill(tile, couplings);
    } catch (const std::bad_alloc&) {
      out_of_memory = true;
    }
  }
  if (out_of_memory) throw OutOfMemory("the matrix of couplings does not fit in memory");
  // Neighbours in a product then share the rows that are in the cache.
  std::ranges::sort(
      tiles_, {}, [](const Tile& tile) { return std::pair(tile.rows.first, tile.columns.first); });
}

void HierarchicalMatrix::add_tiles(const ClusterTree& tree, int a, int b) {
  const ClusterTree::Cluster &rows = tree.clusters[a], &columns = tree.clusters[b];
  const int axes = weight_ == Couplings::Weight::cosine ? rows.axes & columns.axes : 1;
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

void HierarchicalMatrix::fill(Tile& tile, const Couplings& couplings) const {
  if (tile.is_far) {
    if (auto factors = cross_approximation(couplings, tile.rows, tile.columns, block_tolerance)) {
      tile.factors = std::move(*factors);
      return;
    }
  }
  tile.is_far = false;
  tile.entries.resize(tile.rows.count, tile.columns.count);
  if (tile.rows.first != tile.columns.first)
    return couplings.fill(tile.rows, tile.columns, weight_, tile.entries.data(),
                          tile.columns.count);
  for (int k = 0; k < tile.rows.count; ++k)
    couplings.fill({tile.rows.first + k, 1}, {tile.rows.first, k + 1}, weight_, &tile.entries(k, 0),
                   0);
  tile.entries.triangularView<Eigen::StrictlyUpper>() = tile.entries.transpose().eval();
}

/// Blocks of low rank lack the cosines, so they take each component of the current by itself.
Block HierarchicalMatrix::times(const Block& x) const {
  int axes = 0;
  for (const Tile& tile : tiles_) axes |= tile.is_far ? tile.axes : 0;
  const auto has = [](int bits, size_t k) { return (bits >> k & 1) != 0; };
  std::vector<Block> parts(components_.size());
  for (size_t k = 0; k < parts.size(); ++k) {
    if (has(axes, k)) parts[k] = scale_rows(components_[k], x);
  }
  std::vector<Block> sums(omp_get_max_threads());
#pragma omp parallel
  {
    Block& y = sums[omp_get_thread_num()] = Block::Zero(x.rows(), x.cols());
    std::vector<Block> of_parts(parts.size());
    for (size_t k = 0; k < parts.size(); ++k) of_parts[k].setZero(parts[k].rows(), parts[k].cols());
    Block inner;
    const auto add_far = [&](const Block& in, Block& out, const Matrix& left, Couplings::Range to,
                             const Matrix& right, Couplings::Range from) {
      inner.noalias() = right.transpose() * in.middleRows(from.first, from.count);
      out.middleRows(to.first, to.count).noalias() += left * inner;
    };
    // Dealt out in turn, so that the sum has the same rounding in each run.
#pragma omp for schedule(static, 16) nowait
    for (const Tile& tile : tiles_) {
      const Couplings::Range rows = tile.rows, columns = tile.columns;
      for (size_t k = 0; tile.is_far && k < std::max<size_t>(parts.size(), 1); ++k) {
        if (!has(tile.axes, k)) continue;
        const Block& in = parts.empty() ? x : parts[k];
        Block& out = parts.empty() ? y : of_parts[k];
        add_far(in, out, tile.factors.left, rows, tile.factors.right, columns);
        add_far(in, out, tile.factors.right, columns, tile.factors.left, rows);
      }
      if (tile.is_far) continue;
      y.middleRows(rows.first, rows.count).noalias() +=
          tile.entries * x.middleRows(columns.first, columns.count);
      if (rows.first == columns.first) continue;
      y.middleRows(columns.first, columns.count).noalias() +=
          tile.entries.transpose() * x.middleRows(rows.first, rows.count);
    }
    for (size_t k = 0; k < parts.size(); ++k) {
      for (Eigen::Index row = 0; row < of_parts[k].rows(); ++row)
        y.row(row) += components_[k][row] * of_parts[k].row(row);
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
