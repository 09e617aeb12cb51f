#include "linalg/direct/substitution.h"

#include <algorithm>
#include <limits>

#include "linalg/kernels/strips.h"

namespace stray {
namespace {

using Eigen::Index;
using Rows = Eigen::Map<Block>;

struct Tree {
  std::vector<int> parents;        ///< −1 for a root
  std::vector<Indices> children;   ///< the last entry holds the roots
  std::vector<double> own, whole;  ///< the entries of each supernode, and of its subtree
};

Tree tree_of(const std::vector<Supernode>& nodes) {
  std::vector<int> of_column;
  for (int s = 0; s < nodes.size(); ++s) of_column.insert(of_column.end(), nodes[s].columns, s);
  Tree tree{.children = std::vector<Indices>(nodes.size() + 1)};
  for (int s = 0; const Supernode& node : nodes) {
    const int parent = node.rows.size() > node.columns ? of_column[node.rows[node.columns]] : -1;
    tree.parents.push_back(parent);
    (parent < 0 ? tree.children.back() : tree.children[parent]).push_back(s);
    tree.own.push_back(node.columns * (static_cast<double>(node.rows.size()) - node.columns / 2.0));
    tree.whole.push_back(tree.own.back());
    for (const int child : tree.children[s++]) tree.whole.back() += tree.whole[child];
  }
  return tree;
}

/// The thread of each supernode, or −1 in the trunk. The largest subtree gives its root to the
/// trunk, for as long as a better balance pays for that.
std::vector<int> share_out(const Tree& tree, int threads) {
  std::vector<int> best;
  double least = std::numeric_limits<double>::infinity(), trunk = 0;
  Indices roots = tree.children.back();
  for (int step = 0; step < 16 * threads && !roots.empty(); ++step) {
    std::ranges::stable_sort(roots, std::greater{}, [&](int s) { return tree.whole[s]; });
    std::vector<double> loads(threads, 0.0);
    std::vector<int> owners(tree.parents.size(), -1);
    for (const int s : roots) {
      owners[s] = static_cast<int>(std::ranges::min_element(loads) - loads.begin());
      loads[owners[s]] += tree.whole[s];
    }
    if (const double time = trunk + std::ranges::max(loads); time < least)
      least = time, best = std::move(owners);
    const int largest = roots.front();
    trunk += tree.own[largest];
    roots.erase(roots.begin());
    roots.insert(roots.end(), tree.children[largest].begin(), tree.children[largest].end());
  }
  for (auto s = std::ssize(best) - 1; s >= 0; --s) {
    if (best[s] < 0 && tree.parents[s] >= 0) best[s] = best[tree.parents[s]];
  }
  return best;
}

double entry(const Supernode& node, int row, int column) {
  return node.values[column * node.rows.size() + row];
}

enum Direction { down = 1, up = -1 };

/// A few columns from `first` on, below their own rows.
Strips strips_of(const Supernode& node, int first, Direction direction) {
  const int count = std::min(Strips::most, node.columns - first);
  Strips strips{{},
                count,
                std::ssize(node.rows) - first - count,
                direction * Strips::most * std::ssize(node.rows)};
  for (int c = 0; c < count; ++c)
    strips.starts[c] = node.values + (first + c) * node.rows.size() + first + count;
  return strips;
}

void backward(const Supernode& node, Block& x, Vector& work) {
  const Index width = x.cols();
  Rows local(work.data(), std::ssize(node.rows), width);
  for (Index i = 0; i < local.rows(); ++i) local.row(i) = x.row(node.rows[i]);
  for (int first = (node.columns - 1) / Strips::most * Strips::most; first >= 0;
       first -= Strips::most) {
    const Strips strips = strips_of(node, first, up);
    const int end = first + strips.count;
    add_product(strips, -1, local.data() + end * width, width, local.data() + first * width);
    for (int j = end - 1; j >= first; --j) {
      for (int i = j + 1; i < end; ++i) local.row(j) -= entry(node, i, j) * local.row(i);
      local.row(j) *= 1 / entry(node, j, j);
    }
  }
  x.middleRows(node.rows[0], node.columns) = local.topRows(node.columns);
}

}  // namespace

Substitution::Substitution(std::vector<Supernode> supernodes, int threads)
    : supernodes_(std::move(supernodes)), branches_(threads) {
  const std::vector<int> owners = share_out(tree_of(supernodes_), threads);
  for (int s = 0; const Supernode& node : supernodes_) {
    const bool in_trunk = owners[s] < 0;
    (in_trunk ? trunk_ : branches_[owners[s]]).push_back(s);
    for (const int64_t row : node.rows.first(node.columns)) {
      place_in_trunk_.push_back(in_trunk ? static_cast<int>(trunk_rows_.size()) : -1);
      if (in_trunk) trunk_rows_.push_back(static_cast<int>(row));
    }
    tallest_ = std::max(tallest_, std::ssize(node.rows));
    ++s;
  }
}

/// What it adds to the trunk's rows goes to `for_trunk`, if there is one.
void Substitution::forward(const Supernode& node, Block& x, Block* for_trunk, Vector& work) const {
  const Index width = x.cols();
  Rows local(work.data(), std::ssize(node.rows), width);
  local.topRows(node.columns) = x.middleRows(node.rows[0], node.columns);
  local.bottomRows(local.rows() - node.columns).setZero();
  for (int first = 0; first < node.columns; first += Strips::most) {
    const Strips strips = strips_of(node, first, down);
    const int end = first + strips.count;
    for (int i = first; i < end; ++i) {
      for (int j = first; j < i; ++j) local.row(i) -= entry(node, i, j) * local.row(j);
      local.row(i) *= 1 / entry(node, i, i);
    }
    add_transposed_product(strips, -1, local.data() + first * width, width,
                           local.data() + end * width);
  }
  x.middleRows(node.rows[0], node.columns) = local.topRows(node.columns);
  for (Index i = node.columns; i < local.rows(); ++i) {
    const int place = for_trunk != nullptr ? place_in_trunk_[node.rows[i]] : -1;
    (place < 0 ? x.row(node.rows[i]) : for_trunk->row(place)) += local.row(i);
  }
}

void Substitution::through_trunk(Block& x) const {
  Vector work(tallest_ * x.cols());
  for (const int s : trunk_) forward(supernodes_[s], x, nullptr, work);
  for (auto s = trunk_.rbegin(); s != trunk_.rend(); ++s) backward(supernodes_[*s], x, work);
}

void Substitution::solve_in_place(Block& x) const {
  const int threads = static_cast<int>(branches_.size());
  std::vector<Block> for_trunk(threads, Block::Zero(std::ssize(trunk_rows_), x.cols()));
  std::vector<Vector> work(threads, Vector(tallest_ * x.cols()));
#pragma omp parallel for if (threads > 1)
  for (int t = 0; t < threads; ++t) {
    for (const int s : branches_[t]) forward(supernodes_[s], x, &for_trunk[t], work[t]);
  }
  for (const Block& sum : for_trunk) add_to_rows(sum, trunk_rows_, x);
  through_trunk(x);
#pragma omp parallel for if (threads > 1)
  for (int t = 0; t < threads; ++t) {
    for (auto s = branches_[t].rbegin(); s != branches_[t].rend(); ++s)
      backward(supernodes_[*s], x, work[t]);
  }
}

}  // namespace stray
