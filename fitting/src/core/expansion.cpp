#include "core/expansion.h"

namespace stray::fitting {

Entries::Entries(Index ports, bool symmetric) : ports_(ports), symmetric_(symmetric) {
  // The diagonal comes first, so that entry k < ports is (k, k).
  for (Index offset = 0; offset < ports; ++offset) {
    for (Index row = 0; row + offset < ports; ++row) {
      places_.push_back({row, row + offset});
      if (offset > 0 && !symmetric) places_.push_back({row + offset, row});
    }
  }
}

VectorXd Entries::multiplicities() const {
  VectorXd counts = VectorXd::Constant(size(), symmetric_ ? 2 : 1);
  counts.head(ports_).setOnes();
  return counts;
}

VectorXcd Entries::pack(const MatrixXcd& matrix) const {
  VectorXcd entries(size());
  for (Index k = 0; k < size(); ++k) {
    const auto [row, column] = places_[k];
    entries(k) =
        symmetric_ ? (matrix(row, column) + matrix(column, row)) / 2.0 : matrix(row, column);
  }
  return entries;
}

MatrixXcd Entries::pack_rows(const std::vector<MatrixXcd>& matrices) const {
  MatrixXcd rows(matrices.size(), size());
  for (Index k = 0; k < rows.rows(); ++k) rows.row(k) = pack(matrices[k]);
  return rows;
}

MatrixXcd Entries::unpack(const VectorXcd& entries) const {
  MatrixXcd matrix(ports_, ports_);
  for (Index k = 0; k < size(); ++k) {
    const auto [row, column] = places_[k];
    matrix(row, column) = entries(k);
    if (symmetric_) matrix(column, row) = entries(k);
  }
  return matrix;
}

MatrixXd Expansion::matrix(Index function) const {
  return entries.unpack(coefficients.row(function).transpose()).real();
}

void Expansion::set_matrix(Index function, const MatrixXd& value) {
  coefficients.row(function) = entries.pack(value).real().transpose();
}

MatrixXcd Expansion::sampled(const VectorXd& omega) const {
  return unstacked(stacked(basis(poles, omega, terms)) * coefficients);
}

RationalModel Expansion::model(double unit) const {
  RationalModel result(entries.ports());
  Index function = 0;
  for (const auto pole : poles) {
    MatrixXcd residue = unit * matrix(function++);
    if (pole.imag() > 0) residue.imag() = unit * matrix(function++);
    result.poles.push_back(unit * pole);
    result.residues.push_back(std::move(residue));
  }
  result.constant = matrix(function++);
  if (terms.proportional) result.proportional = matrix(function) / unit;
  return result;
}

}  // namespace stray::fitting
