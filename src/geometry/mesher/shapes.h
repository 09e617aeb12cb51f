#pragma once

#include "geometry/mesher/kernel.h"

namespace stray {

/// Builds a shape of the model file in the CAD kernel, whose lengths are `unit` metres.
/// Throws std::invalid_argument, with the cause and the cure, for one that cannot exist.
Entities build_shape(const Shape& shape, double unit);

/// The diagonal of a box about the model's own shapes, in metres.
double extent_of_shapes(const Problem& problem);

/// A ball whose poles lie along `axis`, so that a face across that cuts it in one circle.
int add_ball(const Ball& ball, const Eigen::Vector3d& axis, double unit);

}  // namespace stray
