#include "linalg/reduced/reduced_system.h"

#include "linalg/kernels/dense.h"
#include "linalg/kernels/row_sums.h"
#include "linalg/kernels/symmetric.h"
#include "platform/memory.h"

namespace stray {
namespace {

/// Blocks are limited in width, so that the basis grows without all of it being copied.
void append_columns(std::vector<Block>& blocks, const Block& columns) {
  constexpr int widest = 24;
  require_memory(8.0 * static_cast<double>(columns.rows() * (widest + 5 * columns.cols())));
  if (blocks.back().cols() + columns.cols() > widest) blocks.emplace_back();
  blocks.back() = side_by_side(blocks.back(), columns);
}

}  // namespace

ReducedSystem::ReducedSystem(const std::vector<Term>& terms, Indices used,
                             const std::vector<Block>& sources, Indices inner)
    : terms_(&terms),
      used_(std::move(used)),
      sources_(&sources),
      inner_(std::move(inner)),
      basis_{Block(sources[0].rows(), 0)},
      matrices_(terms.size()) {
  std::erase(used_, 0);
  std::ranges::sort(inner_);
  const Term& first = terms[0];
  std::ranges::set_intersection(first.rows, inner_, std::back_inserter(border_rows_));
  border_ = sum_rows(static_cast<int>(border_rows_.size()), static_cast<int>(sources[0].rows()),
                     [&](int row, RowSum& sum) {
                       const auto own = std::ranges::lower_bound(first.rows, border_rows_[row]);
                       for (Sparse::InnerIterator entry(first.matrix, own - first.rows.begin());
                            entry; ++entry)
                         sum.add(first.rows[entry.col()], entry.value());
                     });
  reactions_.emplace_back(border_rows_.size(), 0);
  for (const Block& source : sources) projected_sources_.emplace_back(0, source.cols());
}

int ReducedSystem::seed(Block vectors, const Vector& scale) {
  // Twice is enough (Kahan).
  for (int round = 0; round < 2 && vectors.cols() > 0; ++round) {
    const Block inner = gather_rows(vectors, inner_);
    const Matrix gram = transposed_product({&inner}, scale_rows(scale(inner_), inner));
    vectors = product({&vectors}, gram_orthonormalisation(gram, 1e-13));
  }
  append(vectors);
  return size_;
}

void ReducedSystem::append(const Block& vectors) {
  const int added = static_cast<int>(vectors.cols());
  if (added == 0) return;
  const Block reactions = multiply(border_, vectors);
  append_columns(basis_, vectors), append_columns(reactions_, reactions);
  size_ += added;

  const auto project = [&](const Block& applied, const Indices& rows, Matrix& projected) {
    insert_symmetric(projected, projected.rows(),
                     transposed_product(blocks_of(basis_), applied, &rows));
  };
  project(reactions, border_rows_, matrices_[0]);
  for (const int q : used_) {
    const Term& term = (*terms_)[q];
    project(multiply(term.matrix, gather_rows(vectors, term.rows)), term.rows, matrices_[q]);
  }
  const Block inner = gather_rows(vectors, inner_);
  for (size_t p = 0; p < sources_->size(); ++p) {
    projected_sources_[p].conservativeResize(size_, Eigen::NoChange);
    projected_sources_[p].bottomRows(added) =
        transposed_product({&(*sources_)[p]}, inner, &inner_).transpose();
  }
}

/// Σ over the tests of Re (F e − A V y) Ω with a random Ω, gathered term by term, so that the
/// cost does not grow with the number of tests.
Block ReducedSystem::mixed_residuals(const std::vector<Test>& tests, int width) {
  std::vector<Matrix> of_terms(terms_->size(), Matrix::Zero(size_, width));
  std::vector<Matrix> of_sources(sources_->size(), Matrix::Zero((*sources_)[0].cols(), width));
  std::normal_distribution<double> normal;
  for (const Test& test : tests) {
    ComplexMatrix mix(test.excitations.cols(), width);
    for (Complex& entry : mix.reshaped()) entry = Complex{normal(random_), normal(random_)};
    const ComplexMatrix coordinates = test.coordinates * mix;
    const ComplexMatrix excitations = test.excitations * mix;
    of_terms[0] += (test.weights.matrix[0] * coordinates).real();
    for (const int q : used_) {
      of_terms[q] += (test.weights.matrix[q] * coordinates).real();
    }
    for (size_t p = 0; p < of_sources.size(); ++p) {
      of_sources[p] += (test.weights.source[p] * excitations).real();
    }
  }
  Block residuals = zeros((*sources_)[0].rows(), width), driven = zeros(std::ssize(inner_), width);
  for (size_t p = 0; p < sources_->size(); ++p)
    add_product({&(*sources_)[p]}, of_sources[p], driven, &inner_);
  add_to_rows(driven, inner_, residuals);
  add_to_rows(product(blocks_of(reactions_), -of_terms[0]), border_rows_, residuals);
  for (const int q : used_) {
    if (of_terms[q].isZero(0)) continue;
    const Term& term = (*terms_)[q];
    add_to_rows(multiply(term.matrix, product(blocks_of(basis_), -of_terms[q], &term.rows)),
                term.rows, residuals);
  }
  return residuals;
}

double ReducedSystem::improve(const std::vector<Test>& tests, const Cholesky& preconditioner) {
  Eigen::Index excitations = 0;
  for (const Test& test : tests) excitations = std::max(excitations, test.excitations.cols());
  if (excitations == 0) return 0;
  // The kernels take four columns at a time.
  const int width = (static_cast<int>(excitations) + 5) / 4 * 4;
  const Block residuals = mixed_residuals(tests, width);
  const Block corrections = preconditioner.solve(residuals);
  const auto [energies, directions] =
      symmetric_eigenpairs(transposed_product({&residuals}, corrections) / width);
  const double most = energies.maxCoeff();
  if (most <= 1) return most;
  const Eigen::Index count = (energies.array() > std::max(0.1, 1e-5 * most)).count();
  // A Galerkin residual is orthogonal to the basis. So the corrections are too, in the energy of
  // the preconditioner, and need only be scaled.
  const Vector scales = (width * energies.tail(count)).cwiseSqrt().cwiseInverse();
  append(product({&corrections}, directions.rightCols(count) * scales.asDiagonal()));
  return most;
}

ComplexMatrix ReducedSystem::matrix(const Weights& weights) const {
  ComplexMatrix sum = weights.matrix[0] * matrices_[0];
  for (const int q : used_) {
    if (weights.matrix[q] != 0.0) sum += weights.matrix[q] * matrices_[q];
  }
  return sum;
}

ComplexMatrix ReducedSystem::source(const Weights& weights) const {
  ComplexMatrix sum = ComplexMatrix::Zero(size_, (*sources_)[0].cols());
  for (size_t p = 0; p < sources_->size(); ++p) sum += weights.source[p] * projected_sources_[p];
  return sum;
}

Block ReducedSystem::expand(const Matrix& coordinates) const {
  return product(blocks_of(basis_), coordinates);
}

}  // namespace stray
