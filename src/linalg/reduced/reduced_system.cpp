#include "linalg/reduced/reduced_system.h"

#include "linalg/kernels/dense.h"
#include "platform/memory.h"

namespace stray {

ReducedSystem::ReducedSystem(const std::vector<Term>& terms, Indices used,
                             const std::vector<Block>& sources, Vector scale)
    : terms_(&terms),
      used_(std::move(used)),
      sources_(&sources),
      scale_(std::move(scale)),
      panels_{Block(scale_.size(), 0)},
      matrices_(terms.size()) {
  for (const Block& source : sources) projected_sources_.emplace_back(0, source.cols());
}

Panels ReducedSystem::basis() const {
  Panels panels;
  for (const Block& panel : panels_) panels.push_back(&panel);
  return panels;
}

int ReducedSystem::extend(Block vectors) {
  // Twice is enough (Kahan), and once unless that cancels most of the digits.
  for (int round = 0; round < 2 && vectors.cols() > 0; ++round) {
    const Matrix overlap = transposed_product(basis(), scale_rows(scale_, vectors));
    add_product(basis(), -overlap, vectors);
    Matrix gram = transposed_product({&vectors}, scale_rows(scale_, vectors));
    const Vector before = gram.diagonal() + overlap.colwise().squaredNorm().transpose();
    for (Eigen::Index i = 0; i < gram.rows(); ++i) {
      if (gram(i, i) < 1e-20 * before(i)) gram(i, i) = 0;
    }
    const Matrix mix = whitening(gram, 1e-13);
    vectors = product({&vectors}, mix);
    if (((before.transpose() * mix.cwiseAbs2()).array() < 1e6).all()) break;
  }
  append(vectors);
  return static_cast<int>(vectors.cols());
}

void ReducedSystem::append(const Block& vectors) {
  constexpr int widest_panel = 32;
  const int added = static_cast<int>(vectors.cols());
  if (added == 0) return;
  require_memory(8.0 * static_cast<double>(vectors.rows()) * (widest_panel + 5 * added));
  if (panels_.back().cols() + added > widest_panel) panels_.emplace_back();
  panels_.back() = side_by_side(panels_.back(), vectors);
  size_ += added;

  for (const int q : used_) {
    const Term& term = (*terms_)[q];
    const Matrix columns = transposed_product(
        basis(), multiply(term.matrix, gather_rows(vectors, term.rows)), &term.rows);
    matrices_[q].conservativeResize(size_, size_);
    matrices_[q].rightCols(added) = columns;
    matrices_[q].bottomRows(added) = columns.transpose();
    auto corner = matrices_[q].bottomRightCorner(added, added);
    corner = (0.5 * (corner + corner.transpose())).eval();
  }
  for (size_t p = 0; p < sources_->size(); ++p) {
    projected_sources_[p].conservativeResize(size_, Eigen::NoChange);
    projected_sources_[p].bottomRows(added) = transposed_product({&vectors}, (*sources_)[p]);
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
  Block residuals = zeros(scale_.size(), width);
  for (size_t p = 0; p < sources_->size(); ++p)
    add_product({&(*sources_)[p]}, of_sources[p], residuals);
  for (const int q : used_) {
    if (of_terms[q].isZero(0)) continue;
    const Term& term = (*terms_)[q];
    add_to_rows(multiply(term.matrix, product(basis(), -of_terms[q], &term.rows)), term.rows,
                residuals);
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
      symmetric_eigenpairs(transposed_product({&residuals}, corrections) / width);
  if (energies.maxCoeff() <= 1) return false;
  const double worth_adding = std::max(0.1, 1e-5 * energies.maxCoeff());
  const Eigen::Index count = (energies.array() > worth_adding).count();
  if (extend(product({&corrections}, directions.rightCols(count))) > 0) return true;
  shortfall_ = std::max(shortfall_, energies.maxCoeff());
  return false;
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
  return product(basis(), coordinates);
}

}  // namespace stray
