#include "linalg/kernels/small_products.h"

#include <array>

namespace stray {
namespace {

template <class Real, int Bytes>
struct [[gnu::packed, gnu::may_alias]] Register {
  using Numbers [[gnu::vector_size(Bytes)]] = Real;
  Numbers numbers;
};

/// `Rows` × `Packs` registers of Y, which stay there while a strip of A and all of X stream by.
template <class Real, int Bytes, int Rows, int Packs>
[[gnu::always_inline]] inline void add_patch(const StridedMatrix<Real>& a, const Real* strip,
                                             const Real* x, std::ptrdiff_t width, Real* y) {
  using Pack = Register<Real, Bytes>;
  std::array<typename Pack::Numbers, Rows * Packs> sums{};
  const std::ptrdiff_t down = a.row_step, across = a.column_step;
  for (std::ptrdiff_t k = a.columns; k > 0; --k, strip += across, x += width) {
#pragma GCC unroll 16
    for (int i = 0; i < Rows * Packs; ++i)
      sums[i] += strip[i / Packs * down] * reinterpret_cast<const Pack*>(x)[i % Packs].numbers;
  }
#pragma GCC unroll 16
  for (int i = 0; i < Rows * Packs; ++i)
    reinterpret_cast<Pack*>(y + i / Packs * width)[i % Packs].numbers += sums[i];
}

/// Covers the rows from `row` on, with the tallest patches first.
template <class Real, int Bytes, int Rows, int Packs>
[[gnu::always_inline]] inline void add_patches(const StridedMatrix<Real>& a, std::ptrdiff_t row,
                                               const Real* x, std::ptrdiff_t width, Real* y) {
  for (; row + Rows <= a.rows; row += Rows)
    add_patch<Real, Bytes, Rows, Packs>(a, a.first + row * a.row_step, x, width, y + row * width);
  if constexpr (Rows > 1) add_patches<Real, Bytes, Rows / 2, Packs>(a, row, x, width, y);
}

template <int Bytes, class Real>
[[gnu::always_inline]] inline void add_in_registers(const StridedMatrix<Real>& a, const Real* x,
                                                    std::ptrdiff_t width, Real* y) {
  constexpr std::ptrdiff_t lanes = Bytes / sizeof(Real);
  std::ptrdiff_t c = 0;
  for (; c + 3 * lanes <= width; c += 3 * lanes)
    add_patches<Real, Bytes, 4, 3>(a, 0, x + c, width, y + c);
  if (c + 2 * lanes <= width) return add_patches<Real, Bytes, 4, 2>(a, 0, x + c, width, y + c);
  if (c < width) add_patches<Real, Bytes, 8, 1>(a, 0, x + c, width, y + c);
}

template <class Real>
[[gnu::target("avx512f")]] void add_with_avx512(const StridedMatrix<Real>& a, const Real* x,
                                                std::ptrdiff_t width, Real* y) {
  add_in_registers<64>(a, x, width, y);
}

template <class Real>
[[gnu::target("avx2,fma")]] void add_with_avx2(const StridedMatrix<Real>& a, const Real* x,
                                               std::ptrdiff_t width, Real* y) {
  add_in_registers<32>(a, x, width, y);
}

template <class Real>
void add_with_widest(const StridedMatrix<Real>& a, const Real* x, std::ptrdiff_t width, Real* y) {
  if (__builtin_cpu_supports("avx512f")) return add_with_avx512(a, x, width, y);
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return add_with_avx2(a, x, width, y);
  add_in_registers<16>(a, x, width, y);
}

}  // namespace

void add_small_product(const StridedMatrix<float>& a, const float* x, std::ptrdiff_t width,
                       float* y) {
  add_with_widest(a, x, width, y);
}

void add_small_product(const StridedMatrix<double>& a, const double* x, std::ptrdiff_t width,
                       double* y) {
  add_with_widest(a, x, width, y);
}

}  // namespace stray
