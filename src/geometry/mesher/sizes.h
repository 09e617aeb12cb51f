#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "geometry/mesher/kernel.h"

namespace stray {

/// Element sizes that grow with the distance from seeds, in Gmsh's unit.
class SizeField {
 public:
  explicit SizeField(double largest);
  ~SizeField();

  /// Takes effect at the next `install`.
  void seed(const Eigen::Vector3d& place, double size) {
    seeds_.emplace_back(place[0], place[1], place[2], size);
  }

  /// The most for the elements of one curve, face or volume.
  void cap(int dimension, int tag, double size);

  /// Seeds each node of the face's mesh with the size there, for the volumes beside it.
  void seed_nodes(int face);

  /// Makes this, times `scale`, Gmsh's rule. It must outlive the meshing.
  void install(double scale = 1);

  double at(int dimension, int tag, const Eigen::Vector3d& place) const;

 private:
  struct Tree;
  double largest_;
  std::vector<Eigen::Vector4d> seeds_;
  std::map<std::pair<int, int>, double> caps_;
  std::unique_ptr<Tree> tree_;
};

struct Resolution {
  double scale = 1;            ///< of all sizes
  double per_circle = 7;       ///< elements about a round section
  std::optional<double> size;  ///< the user's, in place of one from the faces' widths
};

/// Seeds and caps `sizes` for a solid. They are as large as its shape allows, and long along its
/// edges: refinement then grades toward those where the fields ask for it.
void add_solid_sizes(int solid, const Resolution& resolution, SizeField& sizes);

}  // namespace stray
