#include "linalg/reduced/eigenvalues.h"

#include <Spectra/SymGEigsSolver.h>

namespace stray {
namespace {

struct Operator {
  using Scalar = double;
  std::function<Block(const Block&)> apply;
  Eigen::Index size;

  Eigen::Index rows() const { return size; }
  Eigen::Index cols() const { return size; }
  void perform_op(const double* x, double* y) const {
    Eigen::Map<Block>(y, size, 1) = apply(Eigen::Map<const Block>(x, size, 1));
  }
  /// Spectra asks for metric⁻¹ A; the caller's operator is that product already.
  void solve(const double* x, double* y) const { std::copy_n(x, size, y); }
};

}  // namespace

std::optional<Eigenpairs> largest_eigenpairs(const std::function<Block(const Block&)>& apply,
                                             const Sparse& metric, const Vector& start, int count) {
  if (count >= start.size()) return std::nullopt;
  // Spectra's tests for breakdown and convergence are absolute, so the operator is scaled to 1.
  const Block first = apply(start);
  const auto norm = [&](const Block& x) {
    return std::sqrt(x.cwiseProduct(multiply(metric, x)).sum());
  };
  const double scale = norm(first) / norm(start);
  Operator scaled{[&](const Block& x) { return Block(apply(x) / scale); }, start.size()};
  Operator product{[&](const Block& x) { return multiply(metric, x); }, start.size()};
  const Block unit_start = first / norm(first);
  // A cluster of eigenvalues needs a wider basis.
  for (const Eigen::Index width : {2 * count + 5, 4 * count + 30}) {
    Spectra::SymGEigsSolver<Operator, Operator, Spectra::GEigsMode::RegularInverse> solver(
        scaled, product, count, std::min(width, start.size()));
    solver.init(unit_start.data());
    // An eigenvalue's error is the square of this residual.
    solver.compute(Spectra::SortRule::LargestAlge, 100, 3e-3, Spectra::SortRule::SmallestAlge);
    if (solver.info() == Spectra::CompInfo::Successful)
      return Eigenpairs{scale * solver.eigenvalues(), solver.eigenvectors()};
  }
  return std::nullopt;
}

}  // namespace stray
