#include "linalg/kernels/strips.h"

#include "linalg/kernels/lanes.h"

namespace stray {
namespace {

/// X += sign A Y for `Rows` strips from `first` on. That much of X stays in registers while A and Y
/// stream by.
template <int Rows>
struct IntoX {
  const Strips& a;
  int first;
  double sign;
  double* x;
  const double* y;
  std::ptrdiff_t width;

  template <int Packs, int Count>
  [[gnu::always_inline]] void run(std::ptrdiff_t column) const {
    using Pack = Lanes<Count>;
    const Strips own = a;
    std::array<typename Pack::Numbers, Rows * Packs> sums{};
    for (std::ptrdiff_t k = 0; k < own.length; ++k) {
      __builtin_prefetch(own.starts[first + (k & (Rows - 1))] + k + own.next);
      const auto* row = Pack::at(y + k * width + column);
#pragma GCC unroll 8
      for (int i = 0; i < Rows * Packs; ++i)
        sums[i] += own.starts[first + i / Packs][k] * row[i % Packs].numbers;
    }
#pragma GCC unroll 8
    for (int i = 0; i < Rows * Packs; ++i)
      Pack::at(x + (first + i / Packs) * width + column)[i % Packs].numbers += sign * sums[i];
  }
};

/// Y += sign Aᵀ X, likewise.
template <int Rows>
struct IntoY {
  const Strips& a;
  int first;
  double sign;
  const double* x;
  double* y;
  std::ptrdiff_t width;

  template <int Packs, int Count>
  [[gnu::always_inline]] void run(std::ptrdiff_t column) const {
    using Pack = Lanes<Count>;
    const Strips own = a;
    std::array<typename Pack::Numbers, Rows * Packs> held{};
#pragma GCC unroll 8
    for (int i = 0; i < Rows * Packs; ++i)
      held[i] = sign * Pack::at(x + (first + i / Packs) * width + column)[i % Packs].numbers;
    double* out = y + column;
    for (std::ptrdiff_t k = 0, stride = width; k < own.length; ++k, out += stride) {
      __builtin_prefetch(own.starts[first + (k & (Rows - 1))] + k + own.next);
      std::array<typename Pack::Numbers, Packs> sums{};
#pragma GCC unroll 2
      for (int p = 0; p < Packs; ++p) sums[p] = Pack::at(out)[p].numbers;
#pragma GCC unroll 8
      for (int i = 0; i < Rows * Packs; ++i)
        sums[i % Packs] += own.starts[first + i / Packs][k] * held[i];
#pragma GCC unroll 2
      for (int p = 0; p < Packs; ++p) Pack::at(out)[p].numbers = sums[p];
    }
  }
};

[[gnu::target_clones("fma", "default")]] void into_x(const Strips& a, double sign, double* x,
                                                     const double* y, std::ptrdiff_t width) {
  if (a.count == Strips::most)
    return for_each_tile(width, IntoX<Strips::most>{a, 0, sign, x, y, width});
  for (int i = 0; i < a.count; ++i) for_each_tile(width, IntoX<1>{a, i, sign, x, y, width});
}

[[gnu::target_clones("fma", "default")]] void into_y(const Strips& a, double sign, const double* x,
                                                     double* y, std::ptrdiff_t width) {
  if (a.count == Strips::most)
    return for_each_tile(width, IntoY<Strips::most>{a, 0, sign, x, y, width});
  for (int i = 0; i < a.count; ++i) for_each_tile(width, IntoY<1>{a, i, sign, x, y, width});
}

}  // namespace

void add_product(const Strips& a, double sign, const double* y, std::ptrdiff_t width, double* x) {
  into_x(a, sign, x, y, width);
}

void add_transposed_product(const Strips& a, double sign, const double* x, std::ptrdiff_t width,
                            double* y) {
  into_y(a, sign, x, y, width);
}

}  // namespace stray
