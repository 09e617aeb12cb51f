#include "peec/operators/hierarchical_matrix.h"

#include <omp.h>

#include <algorithm>

#include "linalg/kernels/parallel_for.h"
#include "linalg/kernels/small_products.h"
#include "peec/operators/cross_approximation.h"

namespace stray::peec {
namespace {

template <class Real>
using Tile = HierarchicalMatrix::Tile<Real>;

double expected_entries(const ClusterTree::Pair& pair) {
  constexpr double usual_rank = 14;
  const double m = pair.rows.count, n = pair.columns.count;
  return pair.is_far ? std::min(m * n, usual_rank * (m + n)) : m * n;
}

template <class Real>
void fill_tile(const Kernel& kernel, Tile<Real>& tile) {
  const Range rows = tile.rows, columns = tile.columns;
  const BlockLines lines{
      rows.count, columns.count,
      [&](int i, double* out) { kernel.fill_smooth(rows.first + i, columns, out); },
      [&](int j, double* out) { kernel.fill_smooth(columns.first + j, rows, out); }};
  const auto factors = tile.is_far ? cross_approximation(lines, kernel.tolerance) : std::nullopt;
  tile.is_far = factors.has_value();
  if (factors) {
    tile.numbers.resize(factors->left.size() + factors->right.size());
    std::copy_n(factors->right.data(), factors->right.size(),
                std::copy_n(factors->left.data(), factors->left.size(), tile.numbers.begin()));
    return;
  }
  Block entries(tile.rows.count, tile.columns.count);
  if (tile.rows.first == tile.columns.first)
    entries = kernel.diagonal_block(tile.rows);
  else
    kernel.fill(tile.rows, tile.columns, entries.data());
  tile.numbers.assign(entries.data(), entries.data() + entries.size());
}

template <class Real>
std::vector<Tile<Real>> filled_tiles(const Kernel& kernel, HierarchicalMatrix::Share share) {
  std::vector<ClusterTree::Pair> pairs = kernel.tree.partition();
  std::ranges::stable_sort(pairs, std::greater{}, expected_entries);
  std::vector<Tile<Real>> tiles;
  double expected = 0;
  for (size_t k = share.own; k < pairs.size(); k += share.count) {
    tiles.push_back({pairs[k]});
    expected += sizeof(Real) * expected_entries(pairs[k]);
  }
  require_memory(expected);
  parallel_for(std::ssize(tiles), 4, [&](size_t k) { fill_tile(kernel, tiles[k]); });
  // Neighbours in a product then share the rows that are in the cache.
  std::ranges::sort(tiles, {}, [](const Tile<Real>& tile) {
    return std::pair(tile.rows.first, tile.columns.first);
  });
  return tiles;
}

/// Adds the product of a tile and of its mirror image. `inner` is scratch space.
template <class Real>
void add_tile_product(const Tile<Real>& tile, const RowsOf<Real>& x, std::vector<Real>& inner,
                      RowsOf<Real>& y) {
  const Eigen::Index m = tile.rows.count, n = tile.columns.count, width = x.cols();
  const int top = tile.rows.first, side = tile.columns.first;
  if (!tile.is_far) {
    const StridedMatrix<Real> a{tile.numbers.data(), m, n, n, 1};
    add_small_product(a, &x(side, 0), width, &y(top, 0));
    if (top != side) add_small_product(a.transposed(), &x(top, 0), width, &y(side, 0));
    return;
  }
  const Eigen::Index rank = std::ssize(tile.numbers) / (m + n);
  const StridedMatrix<Real> left{tile.numbers.data(), m, rank, 1, m},
      right{tile.numbers.data() + m * rank, n, rank, 1, n};
  const auto add = [&](const auto& into, int to, const auto& out_of, int from) {
    inner.assign(rank * width, 0);
    add_small_product(out_of.transposed(), &x(from, 0), width, inner.data());
    add_small_product(into, inner.data(), width, &y(to, 0));
  };
  add(left, top, right, side);
  add(right, side, left, top);
}

/// The product of those tiles that pass a test.
template <class Real>
Block product_of(const std::vector<Tile<Real>>& tiles, const auto& counts, const Block& columns) {
  const RowsOf<Real> x = padded_rows<Real>(columns);
  std::vector<RowsOf<Real>> sums(omp_get_max_threads());
  Block total(columns.rows(), columns.cols());
#pragma omp parallel
  {
    RowsOf<Real>& y = sums[omp_get_thread_num()] = RowsOf<Real>::Zero(x.rows(), x.cols());
    std::vector<Real> inner;
    // A static schedule gives the sum the same rounding in each run.
#pragma omp for schedule(static, 16)
    for (const Tile<Real>& tile : tiles) {
      if (tile.rows.first < x.rows() && counts(tile)) add_tile_product(tile, x, inner, y);
    }
#pragma omp for schedule(static)
    for (Eigen::Index row = 0; row < total.rows(); ++row) {
      total.row(row).setZero();
      for (const RowsOf<Real>& sum : sums) {
        if (sum.size() > 0)
          total.row(row) += sum.row(row).head(total.cols()).template cast<double>();
      }
    }
  }
  return total;
}

}  // namespace

HierarchicalMatrix::HierarchicalMatrix(const Kernel& kernel, Share share)
    : leaf_of_(kernel.tree.order.size()), near_tiles_(leaf_of_.size()) {
  if (!kernel.weights.isOnes(0)) weights_ = kernel.weights;
  if (kernel.needs_double_precision)
    tiles_ = filled_tiles<double>(kernel, share);
  else
    tiles_ = filled_tiles<float>(kernel, share);
  for (const ClusterTree::Cluster& cluster : kernel.tree.clusters) {
    if (cluster.children == 0)
      std::fill_n(leaf_of_.begin() + cluster.first, cluster.count, cluster.first);
  }
  const auto index_near = [&](const auto& tiles) {
    for (int k = 0; k < tiles.size(); ++k) {
      if (!tiles[k].is_far) near_tiles_[tiles[k].rows.first].push_back(k);
    }
  };
  std::visit(index_near, tiles_);
}

/// With weights, the far tiles give Σ W S W x, where each W is the diagonal matrix of one column
/// of the weights.
Block HierarchicalMatrix::times(const Block& x) const {
  if (x.cols() == 0) return x;
  const auto multiply_tiles = [&](const auto& tiles) {
    using Pair = ClusterTree::Pair;
    const bool has_weights = weights_.size() > 0;
    Block y = product_of(
        tiles, [&](const Pair& tile) { return !has_weights || !tile.is_far; }, x);
    for (int k = 0; k < weights_.cols(); ++k) {
      const auto counts = [&](const Pair& tile) {
        return tile.is_far && (tile.axes >> k & 1) != 0;
      };
      if (std::ranges::any_of(tiles, counts))
        y += scale_rows(weights_.col(k), product_of(tiles, counts, scale_rows(weights_.col(k), x)));
    }
    return y;
  };
  return std::visit(multiply_tiles, tiles_);
}

std::optional<double> HierarchicalMatrix::stored(int row, int column) const {
  const int i = std::max(row, column), j = std::min(row, column);
  const auto look_up = [&](const auto& tiles) -> std::optional<double> {
    const std::vector<int>& near = near_tiles_[leaf_of_[i]];
    const auto after =
        std::ranges::upper_bound(near, j, {}, [&](int k) { return tiles[k].columns.first; });
    if (after == near.begin()) return std::nullopt;
    const auto& tile = tiles[after[-1]];
    const int down = i - tile.rows.first, across = j - tile.columns.first;
    if (across >= tile.columns.count || down >= tile.rows.count) return std::nullopt;
    return tile.numbers[down * tile.columns.count + across];
  };
  return std::visit(look_up, tiles_);
}

double HierarchicalMatrix::bytes() const {
  const auto add_up = [](const auto& tiles) {
    size_t sum = 0;
    for (const auto& tile : tiles) sum += std::span(tile.numbers).size_bytes();
    return static_cast<double>(sum);
  };
  return std::visit(add_up, tiles_);
}

}  // namespace stray::peec
