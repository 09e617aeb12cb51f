#include "core/sample_noise.h"

#include <algorithm>
#include <cmath>

namespace stray::fitting {

MatrixXd sample_noise(const VectorXd& omega, const MatrixXcd& values) {
  constexpr Index stencil = 7, window = 15;
  const Index samples = omega.size(), count = samples - stencil + 1;
  MatrixXd noise = MatrixXd::Zero(samples, values.cols());
  if (count < window) return noise;

  // A divided difference with unit length removes a polynomial, and keeps the size of white noise.
  MatrixXd differences(count, values.cols());
  for (Index first = 0; first < count; ++first) {
    const auto places = omega.segment(first, stencil);
    RowVectorXd weights = RowVectorXd::Ones(stencil);
    for (Index a = 0; a < stencil; ++a) {
      for (Index b = 0; b < stencil; ++b) {
        if (a != b) weights(a) *= (places(stencil - 1) - places(0)) / (places(a) - places(b));
      }
    }
    differences.row(first) =
        weights.normalized().lazyProduct(values.middleRows(first, stencil)).cwiseAbs();
  }
  // The median ignores resonances. This factor turns it into the rms of complex Gaussian noise.
  const double to_rms = 1 / std::sqrt(std::log(2.0));
  for (Index column = 0; column < values.cols(); ++column) {
    for (Index k = 0; k < samples; ++k) {
      const Index first = std::clamp<Index>(k - stencil / 2 - window / 2, 0, count - window);
      noise(k, column) = to_rms * median(differences.col(column).segment(first, window));
    }
  }
  return noise;
}

}  // namespace stray::fitting
