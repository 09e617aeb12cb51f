#pragma once

#include <span>
#include <vector>

namespace stray::peec {

/// Sixteen cases at once, in single precision.
using RhsBlock = float __attribute__((vector_size(64), aligned(64)));
inline constexpr int case_count = 16;

/// So that a container keeps the alignment.
struct alignas(64) CaseValues {
  RhsBlock of;
};

/// A square sparse matrix, for products with sixteen cases.
struct RhsMatrix {
  struct Entry {
    int column;
    float value;
  };

  int size() const { return static_cast<int>(starts.size()) - 1; }
  std::span<const Entry> row(int k) const {
    return {entries.data() + starts[k], entries.data() + starts[k + 1]};
  }

  /// out = this × in, and with `keeps` what it held on top.
  void multiply(const CaseValues* in, CaseValues* out, bool keeps = false) const;

  RhsMatrix transposed() const;

  std::vector<size_t> starts{0};
  std::vector<Entry> entries;
};

}  // namespace stray::peec
