#pragma once

#include "fem/reduction/quasistatic.h"

namespace stray {

/// The paper's quasistatic formulations without any reduction: one complex solve for each
/// frequency, on the matrices of `q`. Both return Z on the branches.
ComplexMatrix direct_mqs(const Quasistatic& q, double frequency);
ComplexMatrix direct_darwin(const Quasistatic& q, double frequency);

}  // namespace stray
