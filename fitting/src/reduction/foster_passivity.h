#pragma once

#include <vector>

#include "core/algebra.h"

namespace stray::fitting {

/// Changes the residues and the slope of a Foster matrix, which are the `terms`, as little as makes
/// it passive. Off the diagonal, zeros stay. `functions` (samples × terms) are their stacked real
/// and imaginary parts, and `weights` (samples × ports) are stacked in the same way.
void make_passive(const MatrixXd& at_dc, const MatrixXd& functions, const MatrixXd& weights,
                  std::vector<MatrixXd>& terms);

}  // namespace stray::fitting
