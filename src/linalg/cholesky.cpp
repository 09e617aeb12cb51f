#include "linalg/cholesky.h"

#include <cholmod.h>
#include <omp.h>

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "linalg/factor_tally.h"
#include "linalg/memory.h"
#include "stray/detail/one_thread.h"

namespace stray {
namespace {

using Long = SuiteSparse_long;

constexpr double flops_worth_threads = 5e9;

/// One triangle of the kept part of a matrix, in CHOLMOD's layout.
struct Triangle {
  std::vector<Long> starts{0}, rows;
  std::vector<double> values;

  Triangle(const Sparse& a, const Indices& kept) {
    std::vector<int> position(a.rows(), -1);
    for (size_t i = 0; i < kept.size(); ++i) position[kept[i]] = static_cast<int>(i);
    rows.reserve(a.nonZeros() / 2 + a.rows());
    values.reserve(rows.capacity());
    for (const int column : kept) {
      for (Sparse::InnerIterator entry(a, column); entry && entry.col() <= column; ++entry) {
        if (position[entry.col()] < 0) continue;
        rows.push_back(position[entry.col()]);
        values.push_back(entry.value());
      }
      starts.push_back(static_cast<Long>(rows.size()));
    }
  }

  cholmod_sparse view() {
    cholmod_sparse matrix{};
    matrix.nrow = matrix.ncol = starts.size() - 1;
    matrix.nzmax = rows.size();
    matrix.p = starts.data();
    matrix.i = rows.data();
    matrix.x = values.data();
    matrix.stype = 1;
    matrix.itype = CHOLMOD_LONG;
    matrix.xtype = CHOLMOD_REAL;
    matrix.dtype = CHOLMOD_DOUBLE;
    matrix.sorted = matrix.packed = 1;
    return matrix;
  }
};

/// It only reads the factor, and so threads may share that.
bool solve_in_place(cholmod_factor* factor, Eigen::Ref<Matrix> columns) {
  cholmod_common common;
  cholmod_l_start(&common);
  common.print = 0;
  cholmod_dense right{};
  right.nrow = right.d = columns.rows();
  right.ncol = columns.cols();
  right.nzmax = columns.size();
  right.x = columns.data();
  right.xtype = CHOLMOD_REAL;
  right.dtype = CHOLMOD_DOUBLE;
  cholmod_dense* solution = cholmod_l_solve(CHOLMOD_A, factor, &right, &common);
  const bool solved = solution != nullptr;
  if (solved) std::copy_n(static_cast<double*>(solution->x), columns.size(), columns.data());
  cholmod_l_free_dense(&solution, &common);
  cholmod_l_finish(&common);
  return solved;
}

Indices all_rows(const Sparse& a) {
  Indices rows(a.rows());
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

}  // namespace

struct Cholesky::Factor {
  cholmod_common common{};
  cholmod_factor* l = nullptr;

  Factor() {
    cholmod_l_start(&common);
    common.print = 0;
    common.supernodal = CHOLMOD_SUPERNODAL;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_NATURAL;
  }
  Factor(const Factor&) = delete;
  Factor& operator=(const Factor&) = delete;
  ~Factor() {
    cholmod_l_free_factor(&l, &common);
    cholmod_l_finish(&common);
  }

  void solve_in_parts(Matrix& columns) const;

  void check() const {
    if (common.status == CHOLMOD_OUT_OF_MEMORY) throw OutOfMemory("memory ran out in CHOLMOD");
    if (common.status == CHOLMOD_NOT_POSDEF) {
      throw std::runtime_error("a finite-element matrix is not positive definite");
    }
    if (common.status < CHOLMOD_OK) throw std::runtime_error("CHOLMOD failed");
  }
};

Cholesky::Cholesky(const Sparse& a, Indices kept) : kept_(std::move(kept)) {
  if (kept_.empty()) return;
  if (!SharedFactors::in_use()) factor_ = factor_in_memory(a);
  if (!factor_) elsewhere_ = std::make_unique<Mumps<double>>(entries_of(a, kept_));
}

std::unique_ptr<Cholesky::Factor> Cholesky::factor_in_memory(const Sparse& a) const {
  auto factor = std::make_unique<Factor>();
  Triangle triangle(a, kept_);
  cholmod_sparse matrix = triangle.view();
  factor->l = cholmod_l_analyze(&matrix, &factor->common);
  factor->check();
  const auto bytes = [](size_t numbers) { return static_cast<double>(sizeof(double) * numbers); };
  const double needed = bytes(factor->l->xsize + factor->l->maxcsize + 4 * matrix.nzmax);
  if (!fits_in_memory(1.1 * needed)) return nullptr;
  const Stopwatch watch(factor_tally().factor_seconds);
  const OneThread while_small(factor->common.fl < flops_worth_threads);
  // CHOLMOD asks for four threads whatever the machine has, and the extra ones only wait.
#pragma omp teams num_teams(1) thread_limit(omp_get_max_threads())
  cholmod_l_factorize(&matrix, factor->l, &factor->common);
  factor->check();
  factor_tally().add(factor->common.fl, bytes(factor->l->xsize), needed);
  return factor;
}

Cholesky::Cholesky(const Sparse& a) : Cholesky(a, all_rows(a)) {}
Cholesky::Cholesky(Cholesky&&) noexcept = default;
Cholesky& Cholesky::operator=(Cholesky&&) noexcept = default;
Cholesky::~Cholesky() = default;

Block Cholesky::solve(const Block& b) const {
  Block x = Block::Zero(b.rows(), b.cols());
  if (kept_.empty() || b.cols() == 0) return x;
  Matrix columns = gather_rows(b, kept_);
  factor_ ? factor_->solve_in_parts(columns) : elsewhere_->solve_in_place(columns);
  add_to_rows(columns, kept_, x);
  return x;
}

void Cholesky::Factor::solve_in_parts(Matrix& columns) const {
  const Stopwatch watch(factor_tally().solve_seconds);
  // Each thread takes some columns through the whole factor.
  const int count = static_cast<int>(columns.cols()),
            parts = std::clamp(count / 2, 1, omp_get_max_threads());
  const OneThread in_each_part;
  bool solved = true;
#pragma omp parallel for num_threads(parts) reduction(&& : solved)
  for (int part = 0; part < parts; ++part) {
    const int first = part * count / parts, last = (part + 1) * count / parts;
    solved = solve_in_place(l, columns.middleCols(first, last - first)) && solved;
  }
  if (!solved) throw OutOfMemory("memory ran out in CHOLMOD");
}

}  // namespace stray
