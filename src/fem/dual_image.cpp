#include "fem/dual_image.h"

#include <algorithm>

#include "linalg/kernels/matrices.h"

namespace stray {

void average_with_image(const Solution& magnetic, Solution& electric) {
  // Each magnetic branch is an electric one, less the first terminal's branch to `ref`.
  const int conducting = electric.conducting_branches;
  const auto to_reference = [&](int terminal) {
    const auto first = electric.branches.begin() + conducting;
    return conducting +
           (std::ranges::find(first, electric.branches.end(), terminal, &Branch::from) - first);
  };
  ComplexMatrix own = ComplexMatrix::Zero(electric.branches.size(), magnetic.branches.size());
  for (int b = 0; b < own.cols(); ++b)
    own(b < conducting ? b : to_reference(magnetic.branches[b].from), b) = 1;
  ComplexMatrix closed = own;
  for (int b = conducting; b < own.cols(); ++b)
    closed(to_reference(magnetic.branches[b].to), b) = -1;

  const auto mean = [&](const ComplexMatrix& z, const ComplexMatrix& image) -> ComplexMatrix {
    return z + own * (image - closed.transpose() * z * closed) * own.transpose() / 2;
  };
  for (const auto samples : {&Solution::requested, &Solution::dense}) {
    for (size_t k = 0; k < (electric.*samples).z.size(); ++k) {
      (electric.*samples).z[k] = mean((electric.*samples).z[k], (magnetic.*samples).z[k]);
    }
  }
  electric.elastance =
      mean(electric.elastance.cast<Complex>(), magnetic.elastance.cast<Complex>()).real();
  for (const auto matrix :
       {&Solution::l_dc, &Solution::l_pec, &Solution::r_lumped, &Solution::l_lumped}) {
    electric.*matrix = (electric.*matrix + magnetic.*matrix) / 2;
  }
  for (size_t k = 0; electric.sensitivities && k < electric.sensitivities->size(); ++k) {
    for (const auto matrix : {&Sensitivity::l, &Sensitivity::r}) {
      Matrix& own_derivative = (*electric.sensitivities)[k].*matrix;
      own_derivative = (own_derivative + (*magnetic.sensitivities)[k].*matrix) / 2;
    }
  }
}

}  // namespace stray
