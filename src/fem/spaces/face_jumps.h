#pragma once

#include "fem/spaces/sampler.h"

// What explicit residual estimators share: the jumps of a field across faces, as an energy.
namespace stray {

namespace indicator {

/// The energy of a potential's error over that of its jumps, for elements of order 1 to 3. Fitted,
/// by tests/validation/fem_constants.cpp.
inline constexpr std::array<double, 3> potential{0.2, 0.11, 0.07};

}  // namespace indicator

/// A quadratic form of the discretisation error in a set of fields, and where it arises.
struct ErrorForm {
  Matrix total;      ///< cases × cases
  Block by_element;  ///< elements × cases: each column adds up to that entry of the diagonal
};

/// volume / (smallest height)²: the energy of a bubble function in each element. Measuring jumps
/// against it keeps the indicator valid on stretched elements.
std::vector<double> bubble_energies(const Topology& topology);

/// Sums residuals of faces into an ErrorForm, in an order that does not depend on the threads.
class FaceSum {
 public:
  FaceSum(const Topology& topology, Eigen::Index cases)
      : topology_(topology),
        by_face_(Block::Zero(topology.face_count(), cases)),
        by_chunk_((topology.face_count() + chunk - 1) / chunk, Matrix::Zero(cases, cases)) {}

  /// Faces in one chunk must be added by one thread.
  static constexpr int chunk = 512;

  /// `residual` has weighted rows, and one or more columns for each case.
  void add(int face, double weight, const Block& residual) {
    const Eigen::Index cases = by_face_.cols();
    for (Eigen::Index first = 0; first < residual.cols(); first += cases) {
      const auto own = residual.middleCols(first, cases);
      by_chunk_[face / chunk] += weight * own.transpose().lazyProduct(own);
      by_face_.row(face) += weight * own.colwise().squaredNorm();
    }
  }

  /// A face's error goes to those of its sides that have a field.
  ErrorForm result(const std::vector<double>& energies) const {
    ErrorForm form{Matrix::Zero(by_face_.cols(), by_face_.cols()),
                   Block::Zero(topology_.tet_count(), by_face_.cols())};
    for (const Matrix& sum : by_chunk_) form.total += sum;
    for (int face = 0; face < topology_.face_count(); ++face) {
      const auto takes = [&](const Side& side) { return side.tet >= 0 && energies[side.tet] > 0; };
      const auto& sides = topology_.sides[face];
      for (const Side& side : sides) {
        if (takes(side))
          form.by_element.row(side.tet) += by_face_.row(face) / (takes(sides[0]) + takes(sides[1]));
      }
    }
    return form;
  }

 private:
  const Topology& topology_;
  Block by_face_;
  std::vector<Matrix> by_chunk_;
};

/// What holds where the coefficient falls to zero, off the terminals.
enum class Walls { fixed, insulated };

/// The error in ∫ coefficient |∇field|² for elements of this order, from the jumps of the normal
/// flux. The coefficient is by region. The `components` of vector fields stand side by side.
ErrorForm flux_jump_error(const Space& scalars, int order,
                          const std::function<double(int region)>& coefficient, const Block& fields,
                          Walls walls, int components = 1);

/// How much the derivatives of the fields change along each edge of an element, squared.
class EdgeChanges {
 public:
  explicit EdgeChanges(const Space& space);

  std::array<double, 6> in(int tet, const Block& fields) const;

 private:
  Sampler at_corners_;
};

}  // namespace stray
