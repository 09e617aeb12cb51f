#pragma once

#include "fem/spaces/quadrature.h"
#include "fem/spaces/space.h"

namespace stray {

/// Evaluates a quantity of a space's fields at fixed reference points of any element. Results have
/// one row for each point if the quantity is a scalar, and three if it is a vector.
class Sampler {
 public:
  Sampler(const Space& space, Quantity quantity, std::vector<Barycentric> points);

  /// The result has the columns of `fields`.
  Block sample(int tet, const Block& fields) const;

  /// The result has a column for each shape function.
  Block shape_values(int tet) const;

 private:
  void push_to_element(int tet, Block& values) const;

  const Space* space_;
  Mapping mapping_;
  std::vector<Barycentric> points_;
  Matrix table_;
  Indices nonzero_shapes_;
};

struct FacePoint {
  Barycentric place;
  Vector3 normal;  ///< out of the side's tetrahedron
  double area;

  /// I − n nᵀ, the projector onto the surface.
  Matrix3 tangential() const { return Matrix3::Identity() - normal * normal.transpose(); }
};

Vector areas_of(const std::vector<FacePoint>& points);

std::vector<Barycentric> places_of(const std::vector<FacePoint>& points);

/// A `Sampler` for the n² quadrature points of any face.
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

/// The vector whose product with a scalar field is the field's mean over the faces.
Vector mean_over_faces(const Space& scalars, const std::vector<int>& faces);

}  // namespace stray
