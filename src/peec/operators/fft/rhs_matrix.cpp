#include "peec/operators/fft/rhs_matrix.h"

#include <numeric>

#include "peec/kernels/vector_math.h"

namespace stray::peec {
namespace {

STRAY_VECTORISED void add_row(std::span<const RhsMatrix::Entry> row, const RhsBlock* in,
                              RhsBlock& out) {
  RhsBlock a{}, b{}, c{}, d{};
  size_t k = 0;
  for (; k + 4 <= row.size(); k += 4) {
    a += row[k].value * in[row[k].column], b += row[k + 1].value * in[row[k + 1].column];
    c += row[k + 2].value * in[row[k + 2].column], d += row[k + 3].value * in[row[k + 3].column];
  }
  for (; k < row.size(); ++k) a += row[k].value * in[row[k].column];
  out += a + b + c + d;
}

}  // namespace

void RhsMatrix::multiply(const RhsBlock* in, RhsBlock* out, bool adds) const {
#pragma omp parallel for schedule(dynamic, 512) if (entries.size() > 20'000)
  for (int k = 0; k < size(); ++k) {
    if (!adds) out[k] = RhsBlock{};
    add_row(row(k), in, out[k]);
  }
}

RhsMatrix RhsMatrix::transposed() const {
  RhsMatrix result{std::vector<size_t>(starts.size()), std::vector<Entry>(entries.size())};
  for (const Entry& entry : entries) ++result.starts[entry.column + 1];
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  std::vector<size_t> ends = result.starts;
  for (int k = 0; k < size(); ++k) {
    for (const Entry& entry : row(k)) result.entries[ends[entry.column]++] = {k, entry.value};
  }
  return result;
}

}  // namespace stray::peec
