#include "peec/operators/shared_matrix.h"

#include <atomic>
#include <map>

#include "linalg/direct/mumps.h"
#include "platform/memory.h"
#include "platform/ranks.h"

namespace stray::peec {
namespace {

enum MatrixJob { fill_share, multiply_share, drop_share };

/// The job, the matrix's number, its size, and two more numbers that the job takes.
using MatrixOrder = std::array<int, 5>;

void send(MatrixOrder order) {
  SharedFactors::call_others();
  ranks::broadcast(order);
}

std::span<double> numbers_of(Block& x) {
  return {x.data(), static_cast<size_t>(x.size())};
}

/// Returns whether all ranks had the memory.
bool fill_on_all(std::optional<HierarchicalMatrix>& matrix, const ClusterTree& tree,
                 const Couplings& couplings, Couplings::Weight weight) {
  try {
    matrix.emplace(tree, couplings, weight,
                   HierarchicalMatrix::Share{ranks::own(), ranks::count()});
  } catch (const OutOfMemory&) {
    matrix.reset();
  }
  return ranks::sum(matrix ? 0 : 1) == 0;
}

}  // namespace

std::vector<Filament> in_order(const std::vector<Filament>& filaments, const ClusterTree& tree) {
  std::vector<Filament> ordered;
  for (const int number : tree.order) ordered.push_back(filaments[number]);
  return ordered;
}

SharedMatrix::SharedMatrix(const std::vector<Filament>& filaments, const ClusterTree& tree,
                           const Couplings& couplings, Couplings::Weight weight) {
  static std::atomic<int> made = 0;
  number_ = made++;
  if (!SharedFactors::in_use()) {
    own_.emplace(tree, couplings, weight, HierarchicalMatrix::Share{});
    return;
  }
  send({fill_share, number_, static_cast<int>(filaments.size()), static_cast<int>(couplings.rule()),
        static_cast<int>(weight)});
  std::vector<Filament> sent = filaments;
  ranks::broadcast(std::as_writable_bytes(std::span(sent)));
  if (!fill_on_all(own_, tree, couplings, weight))
    throw OutOfMemory("the matrix of couplings does not fit in the memory of the ranks");
}

SharedMatrix::~SharedMatrix() {
  if (SharedFactors::in_use()) send({drop_share, number_});
}

Block SharedMatrix::times(const Block& x) const {
  if (!SharedFactors::in_use()) return own_->times(x);
  send({multiply_share, number_, static_cast<int>(x.rows()), static_cast<int>(x.cols())});
  Block y = x;
  ranks::broadcast(std::as_writable_bytes(numbers_of(y)));
  y = own_->times(x);
  ranks::add_to_first(numbers_of(y));
  return y;
}

void SharedMatrix::serve_once() {
  static std::map<int, std::optional<HierarchicalMatrix>> shares;
  MatrixOrder order{};
  ranks::broadcast(order);
  const int job = order[0], number = order[1], size = order[2];
  if (job == fill_share) {
    std::vector<Filament> filaments(size);
    ranks::broadcast(std::as_writable_bytes(std::span(filaments)));
    const auto weight = static_cast<Couplings::Weight>(order[4]);
    const ClusterTree tree(filaments, weight == Couplings::Weight::cosine);
    const Couplings couplings(in_order(filaments, tree), static_cast<NearRule>(order[3]));
    if (!fill_on_all(shares[number], tree, couplings, weight)) shares.erase(number);
  } else if (job == multiply_share) {
    Block x(size, order[3]);
    ranks::broadcast(std::as_writable_bytes(numbers_of(x)));
    x = shares.at(number)->times(x);
    ranks::add_to_first(numbers_of(x));
  } else {
    shares.erase(number);
  }
}

}  // namespace stray::peec
