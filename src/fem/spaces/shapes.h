#pragma once

#include "geometry/mesh/element_map.h"
#include "linalg/kernels/matrices.h"

namespace stray {

/// One hierarchical basis function of the reference tetrahedron.
struct ShapeFunction {
  /// A `core_gradient` exists only inside cores, so it is independent of the metal's gradient where
  /// the two touch.
  enum class Kind { scalar, gradient, core_gradient, rotational };
  Kind kind;
  int degree;  ///< the lowest order of element that has it
  int entity;  ///< in the tetrahedron
  int index;   ///< among the scalar, or the rotational, functions of its entity
};
using Shapes = std::vector<ShapeFunction>;

/// H¹ functions up to degree 4, lowest first.
Shapes scalar_shapes(int degree);

/// H(curl) functions: the rotational ones up to `order` 3, then the gradients of the scalar ones up
/// to `gradient_degree`. Equal arguments span Nédélec's first family; one more gradient degree
/// completes the polynomials.
Shapes vector_shapes(int order, int gradient_degree, int core_gradient_degree = 0);

/// `derivative` is the gradient of a scalar function and the curl of a vector one.
enum class Quantity { value, derivative };

/// (1 or 3 components for each point) × shapes, in reference coordinates.
Matrix tabulate(const Shapes& shapes, Quantity quantity, const std::vector<Barycentric>& points);

/// How a tabulated quantity is mapped to an element: unchanged, or by one of the two Piola
/// transforms.
enum class Mapping { scalar, covariant, contravariant };
Mapping mapping_of(const Shapes& shapes, Quantity quantity);

/// The matrix that takes a reference vector to the element.
Matrix3 push_forward(Mapping mapping, const LocalMap& map);

}  // namespace stray
