#pragma once

#include "linalg/kernels/matrices.h"

namespace stray {

/// The AAA rational approximation of Nakatsukasa, Sète and Trefethen, for several functions of one
/// real variable that share their poles. It asks neither for causality nor for passivity.
class BarycentricFit {
 public:
  /// `values` is samples × functions. Terms are added until each value is within `tolerance`.
  BarycentricFit(const Vector& places, const ComplexMatrix& values, double tolerance);

  Eigen::RowVectorXcd at(double place) const;
  Eigen::VectorXcd poles() const;

 private:
  Vector places_;
  ComplexMatrix values_;
  Eigen::VectorXcd weights_;
};

}  // namespace stray
