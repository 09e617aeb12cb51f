#include "linalg/reduced_system.h"

#include <omp.h>

#include "linalg/dense.h"
#include "linalg/memory.h"

namespace stray {
namespace {

/// Calls `use(first, rows)` for slices of the given rows of `x` that fit in the cache. Each thread
/// takes a fixed run of slices, so that sums over them do not vary from run to run.
template <typename Rows, typename Use>
void for_each_slice(const Rows& x, const Indices& rows, Use use) {
  constexpr Eigen::Index slice = 512;
  const auto count = static_cast<Eigen::Index>(rows.size());
#pragma omp parallel if (count > 8 * slice)
  {
    Block part;
#pragma omp for schedule(static)
    for (Eigen::Index first = 0; first < count; first += slice) {
      const Eigen::Index height = std::min(slice, count - first);
      if (rows[first + height - 1] - rows[first] == height - 1) {
        use(first, x.middleRows(rows[first], height));
        continue;
      }
      part.resize(height, x.cols());
      for (Eigen::Index i = 0; i < height; ++i) part.row(i) = x.row(rows[first + i]);
      use(first, part);
    }
  }
}

}  // namespace

ReducedSystem::ReducedSystem(const std::vector<Term>& terms, Indices used,
                             const std::vector<Block>& sources, Vector scale)
    : terms_(&terms),
      used_(std::move(used)),
      sources_(&sources),
      scale_(std::move(scale)),
      storage_(scale_.size(), 0),
      matrices_(terms.size()) {
  for (const Block& source : sources) projected_sources_.emplace_back(0, source.cols());
}

void ReducedSystem::shrink_to_fit() {
  storage_.conservativeResize(Eigen::NoChange, size_);
}

int ReducedSystem::extend(Block vectors) {
  if (vectors.cols() == 0) return 0;
  // Twice is enough (Kahan): the first round may cancel all but a few digits.
  for (int round = 0; round < 2 && vectors.cols() > 0; ++round) {
    Block weighted = scale_.asDiagonal() * vectors;
    const Vector before = vectors.cwiseProduct(weighted).colwise().sum();
    if (size_ > 0) {
      const Matrix overlap = basis().transpose() * weighted;
      vectors.noalias() -= basis() * overlap;
      weighted = scale_.asDiagonal() * vectors;
    }
    Matrix gram = vectors.transpose() * weighted;
    for (Eigen::Index i = 0; i < gram.rows(); ++i) {
      if (gram(i, i) < 1e-20 * before(i)) gram(i, i) = 0;
    }
    vectors = vectors * whitening(gram, 1e-13);
  }
  append(vectors);
  return static_cast<int>(vectors.cols());
}

void ReducedSystem::append(const Block& vectors) {
  const int added = static_cast<int>(vectors.cols());
  if (added == 0) return;
  if (size_ + added > storage_.cols()) {
    const int capacity = size_ + std::max(4 * added, size_ / 2);
    require_memory(8.0 * static_cast<double>(storage_.rows()) * (capacity + 4 * added));
    storage_.conservativeResize(Eigen::NoChange, capacity);
  }
  storage_.middleCols(size_, added) = vectors;
  size_ += added;

  for (const int q : used_) {
    const Term& term = (*terms_)[q];
    const Block product = multiply(term.matrix, gather_rows(vectors, term.rows));
    std::vector<Matrix> sums(omp_get_max_threads(), Matrix::Zero(size_, added));
    for_each_slice(basis(), term.rows, [&](Eigen::Index first, const auto& rows) {
      sums[omp_get_thread_num()].noalias() +=
          rows.transpose() * product.middleRows(first, rows.rows());
    });
    Matrix columns = Matrix::Zero(size_, added);
    for (const Matrix& sum : sums) columns += sum;
    matrices_[q].conservativeResize(size_, size_);
    matrices_[q].rightCols(added) = columns;
    matrices_[q].bottomRows(added) = columns.transpose();
    auto corner = matrices_[q].bottomRightCorner(added, added);
    corner = (0.5 * (corner + corner.transpose())).eval();
  }
  for (size_t p = 0; p < sources_->size(); ++p) {
    projected_sources_[p].conservativeResize(size_, Eigen::NoChange);
    projected_sources_[p].bottomRows(added) = vectors.transpose() * (*sources_)[p];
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
    const Matrix excitations = (test.excitations * mix).real();
    for (const int q : used_) {
      of_terms[q] += (test.weights.matrix[q] * coordinates).real();
    }
    for (size_t p = 0; p < of_sources.size(); ++p) {
      of_sources[p] += test.weights.source[p] * excitations;
    }
  }
  Block residuals = Block::Zero(scale_.size(), width);
  for (size_t p = 0; p < sources_->size(); ++p)
    residuals.noalias() += (*sources_)[p] * of_sources[p];
  for (const int q : used_) {
    if (of_terms[q].isZero(0)) continue;
    const Term& term = (*terms_)[q];
    Block field(term.rows.size(), width);
    for_each_slice(basis(), term.rows, [&](Eigen::Index first, const auto& rows) {
      field.middleRows(first, rows.rows()).noalias() = -rows * of_terms[q];
    });
    add_to_rows(multiply(term.matrix, field), term.rows, residuals);
  }
  return residuals;
}

bool ReducedSystem::improve(const std::vector<Test>& tests, const Cholesky& preconditioner) {
  Eigen::Index cases = 0;
  for (const Test& test : tests) cases = std::max(cases, test.excitations.cols());
  if (cases == 0) return false;
  const int width = static_cast<int>(cases) + 3;
  const Block residuals = mixed_residuals(tests, width);
  const Block corrections = preconditioner.solve(residuals);
  const auto [energies, directions] =
      symmetric_eigenpairs(Matrix(residuals.transpose() * corrections) / width);
  if (energies.maxCoeff() <= 1) return false;
  const double worth_adding = std::max(0.1, 1e-5 * energies.maxCoeff());
  return extend(corrections * directions.rightCols((energies.array() > worth_adding).count())) > 0;
}

ComplexMatrix ReducedSystem::matrix(const Weights& weights) const {
  ComplexMatrix sum = ComplexMatrix::Zero(size_, size_);
  for (const int q : used_) {
    if (weights.matrix[q] != 0.0) sum += weights.matrix[q] * matrices_[q];
  }
  return sum;
}

Matrix ReducedSystem::source(const Weights& weights) const {
  Matrix sum = Matrix::Zero(size_, (*sources_)[0].cols());
  for (size_t p = 0; p < sources_->size(); ++p) sum += weights.source[p] * projected_sources_[p];
  return sum;
}

Block ReducedSystem::expand(const Matrix& coordinates) const {
  return basis() * coordinates;
}

}  // namespace stray
