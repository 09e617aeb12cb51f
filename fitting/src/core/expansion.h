#pragma once

#include <vector>

#include "core/vector_fitting.h"
#include "stray/fitting/rational_model.h"

namespace stray::fitting {

/// The entries of a square matrix as one vector: all of them, or a triangle if it is symmetric.
class Entries {
 public:
  struct Place {
    Index row, column;
  };

  Entries() = default;
  Entries(Index ports, bool symmetric);

  Index ports() const { return ports_; }
  bool symmetric() const { return symmetric_; }
  Index size() const { return std::ssize(places_); }
  Place operator[](Index entry) const { return places_[entry]; }

  /// How many places in the matrix each entry stands for.
  VectorXd multiplicities() const;

  /// A symmetric layout takes the mean of the two triangles.
  VectorXcd pack(const MatrixXcd& matrix) const;
  MatrixXcd pack_rows(const std::vector<MatrixXcd>& matrices) const;  ///< matrices × entries
  MatrixXcd unpack(const VectorXcd& entries) const;

 private:
  Index ports_ = 0;
  bool symmetric_ = false;
  std::vector<Place> places_;
};

/// A rational matrix while it is being fitted: linear in real coefficients, with the top of the
/// band at ω = 1. It always has a constant term.
struct Expansion {
  Entries entries;
  Poles poles;
  Terms terms;
  MatrixXd coefficients;  ///< of `basis`: (order + terms) × entries

  /// The matrix that multiplies one function of the basis.
  MatrixXd matrix(Index function) const;
  void set_matrix(Index function, const MatrixXd& value);

  /// samples × entries
  MatrixXcd sampled(const VectorXd& omega) const;

  /// In SI units, where ω = 1 stands for `unit` rad/s.
  RationalModel model(double unit) const;
};

}  // namespace stray::fitting
