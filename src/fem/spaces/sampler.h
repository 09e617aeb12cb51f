#pragma once

#include "fem/spaces/quadrature.h"
#include "fem/spaces/space.h"

namespace stray {

/// Evaluates a vector quantity of a space's fields at fixed points of any element.
class Sampler {
 public:
  Sampler(const Space& space, Quantity quantity, std::vector<Barycentric> points);

  /// (3 components for each point) × the columns of `fields`.
  Block sample(int tet, const Block& fields) const;

  /// (3 components for each point) × shape functions.
  Block shape_values(int tet) const;

 private:
  void push_to_element(int tet, Block& values) const;

  const Space* space_;
  Mapping mapping_;
  std::vector<Barycentric> points_;
  Matrix table_;
  Indices nonzero_shapes_;
};

/// Scalar fields in an element, at the points that `table` holds the shapes' values for.
Block scalar_values(const Space& space, const Matrix& table, int tet, const Block& fields);

struct FacePoint {
  Barycentric place;
  Vector3 normal;  ///< out of the side's tetrahedron
  double area;
};

std::vector<Vector3> places_of(const Topology& topology, const Side& side,
                               const std::vector<FacePoint>& points);

/// The same at the n² quadrature points of any face.
class FaceSampler {
 public:
  FaceSampler(const Space& space, Quantity quantity, int n);

  std::vector<FacePoint> points(const Side& side) const;
  Block sample(const Side& side, const Block& fields) const {
    return samplers_[side.face].sample(side.tet, fields);
  }
  Block shape_values(const Side& side) const { return samplers_[side.face].shape_values(side.tet); }

 private:
  const Topology* topology_;
  std::vector<Quadrature> rules_;
  std::vector<Sampler> samplers_;
};

}  // namespace stray
