#include "linalg/direct/cholesky.h"

#include <cholmod.h>
#include <omp.h>

#include <Eigen/OrderingMethods>
#include <algorithm>
#include <array>
#include <numeric>
#include <optional>
#include <stdexcept>

#include "linalg/direct/factor_tally.h"
#include "linalg/direct/substitution.h"
#include "platform/memory.h"
#include "stray/detail/one_thread.h"

namespace stray {
namespace {

using Long = SuiteSparse_long;

constexpr double flops_worth_threads = 5e9;

enum class Half { upper = 1, lower = -1 };

/// One half of some rows and columns of a matrix, in their given order and in CHOLMOD's layout.
struct Triangle {
  Half half;
  Eigen::VectorX<Long> starts, rows;
  Vector values;

  Triangle(const Sparse& a, const Indices& order, Half which, bool with_values)
      : half(which), starts(Eigen::VectorX<Long>::Zero(std::ssize(order) + 1)) {
    const int size = static_cast<int>(order.size());
    std::vector<int> position(a.rows(), -1);
    for (int i = 0; i < size; ++i) position[order[i]] = i;
    const auto for_each_entry = [&](const auto& use) {
#pragma omp parallel for if (a.nonZeros() > entries_worth_threads)
      for (int column = 0; column < size; ++column) {
        Long count = 0;
        for (Sparse::InnerIterator entry(a, order[column]); entry; ++entry) {
          const int row = position[entry.col()];
          if (half == Half::lower ? row >= column : row >= 0 && row <= column)
            use(column, count++, row, entry.value());
        }
      }
    };
    for_each_entry([&](int column, Long k, int, double) { starts[column + 1] = k + 1; });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    rows.resize(starts[size]);
    values.resize(with_values ? starts[size] : 0);
    for_each_entry([&](int column, Long k, int row, double value) {
      rows[starts[column] + k] = row;
      if (with_values) values[starts[column] + k] = value;
    });
  }

  cholmod_sparse view() {
    cholmod_sparse matrix{};
    matrix.nrow = matrix.ncol = starts.size() - 1;
    matrix.nzmax = rows.size();
    matrix.p = starts.data();
    matrix.i = rows.data();
    matrix.x = values.data();
    matrix.stype = static_cast<int>(half);
    matrix.itype = CHOLMOD_LONG;
    matrix.xtype = values.size() > 0 ? CHOLMOD_REAL : CHOLMOD_PATTERN;
    matrix.dtype = CHOLMOD_DOUBLE;
    matrix.packed = 1;
    return matrix;
  }
};

std::vector<Supernode> supernodes_of(const cholmod_factor& l) {
  const auto *first_columns = static_cast<const Long*>(l.super),
             *first_rows = static_cast<const Long*>(l.pi),
             *first_values = static_cast<const Long*>(l.px), *rows = static_cast<const Long*>(l.s);
  std::vector<Supernode> nodes;
  for (size_t s = 0; s < l.nsuper; ++s) {
    nodes.push_back({static_cast<int>(first_columns[s + 1] - first_columns[s]),
                     {rows + first_rows[s], rows + first_rows[s + 1]},
                     static_cast<const double*>(l.x) + first_values[s]});
  }
  return nodes;
}

}  // namespace

struct Cholesky::Factor {
  cholmod_common common{};
  cholmod_factor* l = nullptr;
  Indices rows;  ///< of the whole matrix, in the order of the factor
  std::optional<Substitution> substitution;

  Factor() {
    cholmod_l_start(&common);
    common.print = 0;
    common.supernodal = CHOLMOD_SUPERNODAL;
    common.nmethods = 1;
    // Wider supernodes hold a tenth more zeros, but take far fewer updates.
    std::ranges::copy(std::array{16, 64, 192}, common.nrelax);
    std::ranges::copy(std::array{0.6, 0.22, 0.03}, common.zrelax);
    common.method[0].ordering = CHOLMOD_NATURAL;
  }
  Factor(const Factor&) = delete;
  Factor& operator=(const Factor&) = delete;
  ~Factor() {
    cholmod_l_free_factor(&l, &common);
    cholmod_l_finish(&common);
  }

  void compute(cholmod_sparse lower) {
    const Stopwatch watch(factor_tally().factor_seconds);
    cholmod_l_change_factor(CHOLMOD_REAL, true, true, true, true, l, &common);
    check();
    prepare_pages(l->x, sizeof(double) * l->xsize);
    const OneThread while_small(common.fl < flops_worth_threads);
    std::array<double, 2> no_shift{};
    // CHOLMOD asks for four threads whatever the machine has, and the extra ones only wait.
#pragma omp teams num_teams(1) thread_limit(omp_get_max_threads())
    cholmod_l_super_numeric(&lower, nullptr, no_shift.data(), l, &common);
    check();
  }

  void check() const {
    if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE)
      throw OutOfMemory("memory ran out in CHOLMOD");
    if (common.status == CHOLMOD_NOT_POSDEF) {
      throw std::runtime_error("a system matrix is not positive definite");
    }
    if (common.status < CHOLMOD_OK)
      throw std::runtime_error("CHOLMOD failed with status " + std::to_string(common.status));
  }
};

Indices minimum_degree_order(const Sparse& a) {
  Eigen::PermutationMatrix<Eigen::Dynamic> order;
  Eigen::AMDOrdering<int>()(Eigen::SparseMatrix<double>(a), order);
  return {order.indices().begin(), order.indices().end()};
}

Cholesky::Cholesky(Sparse a, Indices kept) : kept_(std::move(kept)) {
  if (kept_.empty()) return;
  if (!SharedFactors::in_use()) factor_ = factor_in_memory(a);
  if (factor_) return;
  SymmetricEntries<double> entries = entries_of(a, kept_);
  a = {};
  elsewhere_ = std::make_unique<Mumps<double>>(std::move(entries));
}

std::unique_ptr<Cholesky::Factor> Cholesky::factor_in_memory(Sparse& a) const {
  auto factor = std::make_unique<Factor>();
  cholmod_common& common = factor->common;
  {
    Triangle pattern(a, kept_, Half::upper, false);
    cholmod_sparse matrix = pattern.view();
    factor->l = cholmod_l_analyze(&matrix, &common);
    factor->check();
  }
  cholmod_factor& l = *factor->l;
  const auto bytes = [](size_t numbers) { return static_cast<double>(sizeof(double) * numbers); };
  const double needed = bytes(l.xsize + l.maxcsize + a.nonZeros());
  if (!fits_in_memory(1.05 * needed)) return nullptr;

  for (const Long i : std::span(static_cast<const Long*>(l.Perm), l.n))
    factor->rows.push_back(kept_[i]);
  Triangle permuted(a, factor->rows, Half::lower, true);
  a = {};
  const int threads = l.xsize > entries_worth_threads ? omp_get_max_threads() : 1;
  factor->compute(permuted.view());
  factor->substitution.emplace(supernodes_of(l), threads);
  factor_tally().add(common.fl, bytes(l.xsize), needed);
  return factor;
}

Cholesky::Cholesky(Cholesky&&) noexcept = default;
Cholesky& Cholesky::operator=(Cholesky&&) noexcept = default;
Cholesky::~Cholesky() = default;

Block Cholesky::solve(const Block& b) const {
  Block x = zeros(b.rows(), b.cols());
  if (kept_.empty() || b.cols() == 0) return x;
  if (elsewhere_) {
    Matrix columns = gather_rows(b, kept_);
    elsewhere_->solve_in_place(columns);
    add_to_rows(columns, kept_, x);
    return x;
  }
  const Stopwatch watch(factor_tally().solve_seconds);
  Block permuted = gather_rows(b, factor_->rows);
  factor_->substitution->solve_in_place(permuted);
  add_to_rows(permuted, factor_->rows, x);
  return x;
}

}  // namespace stray
