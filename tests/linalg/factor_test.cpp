#include <doctest/doctest.h>

#include <numeric>

#include "linalg/cholesky.h"

using namespace stray;

namespace {

/// The seven-point Laplacian on a cube of `n`³ points.
Sparse laplacian(int n) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0; i < n * n * n; ++i) {
    entries.emplace_back(i, i, 6);
    for (const int step : {1, n, n * n}) {
      if (i / step % n == 0) continue;
      entries.emplace_back(i, i - step, -1);
      entries.emplace_back(i - step, i, -1);
    }
  }
  Sparse a(n * n * n, n * n * n);
  a.setFromTriplets(entries.begin(), entries.end());
  return a;
}

}  // namespace

TEST_CASE("CHOLMOD, and MUMPS in and out of core, solve the kept part of a matrix") {
  const Sparse a = laplacian(12);
  Indices kept(a.rows() - 100);
  std::iota(kept.begin(), kept.end(), 100);
  Block wanted = Block::Random(a.rows(), 5);
  wanted.topRows(100).setZero();
  const Block right = multiply(a, wanted);
  CHECK((Cholesky(a, kept).solve(right) - wanted).norm() < 1e-11);
  for (const bool out_of_core : {false, true}) {
    Matrix columns = gather_rows(right, kept);
    Mumps<double>(entries_of(a, kept), {.out_of_core = out_of_core}).solve_in_place(columns);
    CHECK((columns - gather_rows(wanted, kept)).norm() < 1e-11);
  }
}
