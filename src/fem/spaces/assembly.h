#pragma once

#include "fem/spaces/space.h"

namespace stray {

struct Coefficient {
  /// By region. Elements where it is zero are skipped.
  std::function<double(int region)> factor;
  /// An optional symmetric tensor by position. A form of scalar values takes its first entry.
  std::function<Matrix3(const Vector3& position)> tensor = nullptr;
};

/// ∫ test · coefficient · trial.
struct Form {
  Quantity test, trial;
  Coefficient coefficient;
};

inline Form mass(Coefficient c) {
  return {Quantity::value, Quantity::value, std::move(c)};
}
inline Form curl_curl(Coefficient c) {
  return {Quantity::derivative, Quantity::derivative, std::move(c)};
}
inline Form grad_grad(Coefficient c) {
  return curl_curl(std::move(c));
}
/// Vector test functions against the gradients of scalar trial functions.
inline Form value_grad(Coefficient c) {
  return {Quantity::value, Quantity::derivative, std::move(c)};
}

Sparse assemble(const Space& test, const Space& trial, const Form& form);
inline Sparse assemble(const Space& space, const Form& form) {
  return assemble(space, space, form);
}

}  // namespace stray
