#pragma once

#include <Eigen/Core>
#include <vector>

#include "core/vector_fitting.h"
#include "stray/fitting/rational_model.h"

namespace stray::fitting {

/// The entries of a square matrix as one vector: all of them, or a triangle if it is symmetric.
class Entries {
 public:
  struct Place {
    Eigen::Index row, column;
  };

  Entries() = default;
  Entries(Eigen::Index ports, bool symmetric);

  Eigen::Index ports() const { return ports_; }
  bool symmetric() const { return symmetric_; }
  Eigen::Index size() const { return std::ssize(places_); }
  Place operator[](Eigen::Index entry) const { return places_[entry]; }

  /// How many places in the matrix each entry stands for.
  Eigen::VectorXd multiplicities() const;

  /// A symmetric layout takes the mean of the two triangles.
  Eigen::VectorXcd pack(const Eigen::MatrixXcd& matrix) const;
  Eigen::MatrixXcd unpack(const Eigen::VectorXcd& entries) const;

 private:
  Eigen::Index ports_ = 0;
  bool symmetric_ = false;
  std::vector<Place> places_;
};

/// A rational matrix while it is being fitted: linear in real coefficients, with the top of the
/// band at ω = 1. It always has a constant term.
struct Expansion {
  Entries entries;
  Poles poles;
  Terms terms;
  Eigen::MatrixXd coefficients;  ///< of `basis`: (order + terms) × entries

  /// The matrix that multiplies one function of the basis.
  Eigen::MatrixXd matrix(Eigen::Index function) const;
  void set_matrix(Eigen::Index function, const Eigen::MatrixXd& value);

  /// samples × entries
  Eigen::MatrixXcd sampled(const Eigen::VectorXd& omega) const;

  /// In SI units, where ω = 1 stands for `unit` rad/s.
  RationalModel model(double unit) const;
};

}  // namespace stray::fitting
