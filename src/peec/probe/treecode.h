#pragma once

#include <Eigen/Core>
#include <vector>

namespace stray::peec {

/// A piece of current, with the moment I dl.
struct CurrentElement {
  Eigen::Vector3d at;
  Eigen::Vector3cd moment;
};

/// The Biot–Savart law for many elements, by a barycentric Lagrange treecode. From afar, a box of
/// elements acts as a few at its Chebyshev points. Interpolation is linear in the moments, so
/// currents that cancel in a box also cancel in its error.
class Treecode {
 public:
  explicit Treecode(std::vector<CurrentElement> elements);

  /// H = Σ m × r / 4π r³.
  Eigen::Vector3cd field_at(const Eigen::Vector3d& target) const;

 private:
  struct Box {
    Eigen::Vector3d center;
    double radius;
    std::vector<CurrentElement> elements;  ///< its own, or those that stand for its halves
    std::vector<Box> halves;
  };

  static Box box_of(std::vector<CurrentElement>::iterator first,
                    std::vector<CurrentElement>::iterator last);
  static void add_field(const Box& box, const Eigen::Vector3d& target, Eigen::Vector3cd& sum);

  Box root_;
};

}  // namespace stray::peec
