#pragma once

#include "peec/operators/sparse_inverse.h"
#include "surface/integrals/probes.h"

namespace stray::surface {

/// The Galerkin matrix of 1/4πr on triangles. It takes each triangle's total source to the mean
/// potentials. Its products may leave out the triangles after the first `always_used`.
class SingleLayer {
 public:
  SingleLayer(const std::vector<Panel>& triangles, int always_used);

  Block potentials(const Block& sources) const;

  /// For each triangle, two rows: the means of (λ − 1/3) × potential for its corners 1 and 2.
  Block first_moments(const Block& sources) const;

  /// For each triangle, six rows: the potential less its mean at the corners, and at the middles of
  /// the sides opposite them. Only the nodes whose bits are set are read.
  Block at_nodes(const Block& sources, const std::vector<int>& nodes) const;

  /// Half the rate of change of the matrix, times the sources, as far as it matters in a symmetric
  /// form. See `motion_probe`.
  Block half_rates(const Block& sources, const std::vector<Panel>& velocities) const;

  /// Approximates the inverse of diag(`local`) + `scale` × this matrix.
  peec::InverseFactor inverse(const Vector& local, double scale) const;

  double bytes() const { return matrix_.bytes(); }

  /// The kernel that another MPI rank sent, or null if that is of another kind.
  static std::unique_ptr<peec::Kernel> deserialised(const std::string& bytes);

 private:
  const TrianglePairs& pairs() const;
  template <class Item>
  std::vector<Item> in_tree_order(const std::vector<Item>& items) const;

  /// `row_of(triangle, k)` is the row of the result for a triangle's reading k.
  Block read(const Probe& probe, const Block& sources, int rows_each,
             const std::function<int(int, int)>& row_of) const;

  peec::KernelMatrix matrix_;
  peec::SparseInverse inverse_;
};

}  // namespace stray::surface
