#pragma once

#include "surface/error_targets.h"

namespace stray::surface {

/// Cuts the edges with the most error, until each target should be within its share of `allowed`.
/// An `effort` below 1 cuts fewer.
Mesh refined(const Shell& shell, const std::vector<EdgeTarget>& targets,
             const ErrorEstimate& allowed, double effort);

}  // namespace stray::surface
