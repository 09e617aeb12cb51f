#include "peec/operators/shared_matrix.h"

#include <map>

#include "linalg/direct/mumps.h"
#include "platform/memory.h"
#include "platform/ranks.h"

namespace stray::peec {
namespace {

enum MatrixJob { fill_share, multiply_share, drop_share };

/// The job, the matrix's number, and the rows and columns of what it multiplies.
using MatrixOrder = std::array<int, 4>;

void send(MatrixOrder order) {
  SharedFactors::call_others();
  ranks::broadcast(order);
}

/// All ranks call it. Returns whether all had the memory.
bool fill_on_all(std::optional<HierarchicalMatrix>& share, const Kernel& kernel) {
  try {
    share.emplace(kernel, HierarchicalMatrix::Share{ranks::own(), ranks::count()});
  } catch (const OutOfMemory&) {
    share.reset();
  }
  return ranks::sum(share ? 0 : 1) == 0;
}

/// All ranks call it. Rank 0 gives x, and gets the whole product.
Block multiply_on_all(const HierarchicalMatrix& share, Block x) {
  ranks::broadcast(std::as_writable_bytes(std::span(x.data(), x.size())));
  x = share.times(x);
  ranks::add_to_first(std::span(x.data(), x.size()));
  return x;
}

}  // namespace

SharedMatrix::SharedMatrix(const Kernel& kernel) {
  std::string bytes = SharedFactors::in_use() ? kernel.serialised() : "";
  if (bytes.empty()) {
    own_.emplace(kernel, HierarchicalMatrix::Share{});
    return;
  }
  static int made = 0;
  number_ = made++;
  send({fill_share, *number_});
  ranks::broadcast(bytes, 0);
  if (!fill_on_all(own_, kernel))
    throw OutOfMemory("the compressed matrix does not fit in the memory of the MPI ranks");
}

SharedMatrix::~SharedMatrix() {
  if (number_) send({drop_share, *number_});
}

Block SharedMatrix::times(const Block& x) const {
  if (!number_) return own_->times(x);
  send({multiply_share, *number_, static_cast<int>(x.rows()), static_cast<int>(x.cols())});
  return multiply_on_all(*own_, x);
}

void SharedMatrix::serve_once(std::unique_ptr<Kernel> (*deserialise)(const std::string&)) {
  static std::map<int, std::optional<HierarchicalMatrix>> shares;
  MatrixOrder order{};
  ranks::broadcast(order);
  const auto [job, number, rows, columns] = order;
  if (job == fill_share) {
    std::string bytes;
    ranks::broadcast(bytes, 0);
    if (!fill_on_all(shares[number], *deserialise(bytes))) shares.erase(number);
  } else if (job == multiply_share) {
    multiply_on_all(*shares.at(number), Block(rows, columns));
  } else {
    shares.erase(number);
  }
}

}  // namespace stray::peec
