#include "linalg/reduced/barycentric.h"

#include <numeric>

#include "linalg/kernels/dense.h"

namespace stray {

BarycentricFit::BarycentricFit(const Vector& places, const ComplexMatrix& values,
                               double tolerance) {
  std::vector<int> support, others(places.size());
  std::iota(others.begin(), others.end(), 0);
  const Eigen::Index functions = values.cols();
  for (auto worst = others.begin();;) {
    support.push_back(*worst);
    others.erase(worst);
    places_ = places(support);
    values_ = values(support, Eigen::all);
    ComplexMatrix loewner(others.size() * functions, support.size());
    for (Eigen::Index k = 0; const int other : others) {
      loewner.middleRows(functions * k++, functions) =
          (values_.rowwise() - values.row(other)).transpose() *
          (places_.array() - places(other)).inverse().matrix().asDiagonal();
    }
    weights_ = Eigen::VectorXcd::Ones(1);
    if (others.empty()) return;
    weights_ = least_singular_vector(std::move(loewner));

    const auto error = [&](int k) { return (at(places(k)) - values.row(k)).cwiseAbs().maxCoeff(); };
    worst = std::ranges::max_element(others, {}, error);
    // The samples that are left must still determine the weights.
    if (error(*worst) < tolerance || others.size() <= support.size()) return;
  }
}

Eigen::RowVectorXcd BarycentricFit::at(double place) const {
  Eigen::Index nearest = 0;
  if ((places_.array() - place).abs().minCoeff(&nearest) == 0) return values_.row(nearest);
  const Eigen::VectorXcd terms = weights_.array() / (place - places_.array());
  return terms.transpose() * values_ / terms.sum();
}

/// The zeros of Σ w / (x − place).
Eigen::VectorXcd BarycentricFit::poles() const {
  const Eigen::Index count = places_.size() - 1;
  if (count == 0) return {};
  const Eigen::VectorXcd pull =
      weights_.tail(count).array() * (places_.tail(count).array() - places_(0)) / weights_.sum();
  ComplexMatrix matrix = -pull.replicate(1, count);
  matrix.diagonal() += places_.tail(count);
  return complex_eigenvalues(std::move(matrix));
}

}  // namespace stray
