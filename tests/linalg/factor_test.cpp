#include <doctest/doctest.h>
#include <omp.h>

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "helpers/caps.h"
#include "linalg/direct/cholesky.h"
#include "linalg/direct/factor_tally.h"
#include "linalg/ordering/ordering.h"
#include "platform/memory.h"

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

/// The rows, with each cut after the two halves that it parts.
Indices dissected(const Sparse& a) {
  std::vector<Link> links;
  for (int row = 0; row < a.rows(); ++row) {
    for (Sparse::InnerIterator entry(a, row); entry && entry.col() < row; ++entry)
      links.push_back({row, static_cast<int>(entry.col()), 1});
  }
  const std::vector<Path> paths = nested_dissection(Graph::of(static_cast<int>(a.rows()), links));
  std::vector<Path> apart(a.rows(), 0);
  for (const auto& [from, to, cost] : links) {
    Path& own = apart[paths[from] < paths[to] ? from : to];
    own = std::max(own, std::bit_floor(paths[from] ^ paths[to]));
  }
  Indices rows(a.rows());
  std::iota(rows.begin(), rows.end(), 0);
  std::ranges::sort(rows, {}, [&](int row) { return std::pair(apart[row], paths[row]); });
  return rows;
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

TEST_CASE("any number of threads and of columns gives the solution, also of unconnected parts") {
  const Sparse a = laplacian(14);
  Indices kept;
  for (const int row : dissected(a)) {
    if (row / (14 * 14) != 4) kept.push_back(row);
  }
  const int before = omp_get_max_threads();
  for (const int threads : {1, 2, 3, 7}) {
    omp_set_num_threads(threads);
    const Cholesky factor(a, kept);
    for (const int columns : {1, 2, 7, 8, 23}) {
      Block wanted = Block::Zero(a.rows(), columns);
      add_to_rows(Block::Random(std::ssize(kept), columns), kept, wanted);
      CHECK((factor.solve(a * wanted) - wanted).norm() < 1e-11);
    }
  }
  omp_set_num_threads(before);
}

TEST_CASE("a factor that does not fit goes out of core, or is refused before memory runs out") {
  const Sparse a = laplacian(48);
  const Indices all = dissected(a);
  const Block wanted = Block::Random(a.rows(), 2), right = a * wanted;
  factor_tally() = {};
  CHECK((Cholesky(a, all).solve(right) - wanted).norm() < 1e-9);
  const double in_core = std::exchange(factor_tally(), {}).largest_share_bytes;
  {
    const auto cap = testing::Cap::on_memory(0.9 * in_core);
    CHECK((Cholesky(a, all).solve(right) - wanted).norm() < 1e-9);
    CHECK(factor_tally().largest_share_bytes < 0.7 * in_core);
  }
  const auto cap = testing::Cap::on_memory(0.25 * in_core);
  CHECK_THROWS_WITH_AS(Cholesky(a, all), doctest::Contains("GB are free"), OutOfMemory);
}
