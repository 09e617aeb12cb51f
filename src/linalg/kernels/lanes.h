#pragma once

#include <cstddef>

// What the hand-written kernels share. Each is cloned for processors with FMA, so that one binary
// uses their wide vectors and still runs on any x86-64.
namespace stray {

/// Neighbouring numbers that one instruction takes, at any address.
template <int Count>
struct [[gnu::packed, gnu::may_alias]] Lanes {
  using Numbers [[gnu::vector_size(sizeof(double) * Count)]] = double;
  Numbers numbers;

  static Lanes* at(double* first) {
    return reinterpret_cast<Lanes*>(first);
  }
  static const Lanes* at(const double* first) {
    return reinterpret_cast<const Lanes*>(first);
  }
};

/// Covers `width` columns with `tile.run<Packs, LaneCount>(first_column)`, the widest first.
template <typename Tile>
[[gnu::always_inline]] inline void for_each_tile(std::ptrdiff_t width, const Tile& tile) {
  std::ptrdiff_t c = 0;
  for (; c + 8 <= width; c += 8) tile.template run<2, 4>(c);
  for (; c + 4 <= width; c += 4) tile.template run<1, 4>(c);
  for (; c + 2 <= width; c += 2) tile.template run<1, 2>(c);
  if (c < width) tile.template run<1, 1>(c);
}

}  // namespace stray
