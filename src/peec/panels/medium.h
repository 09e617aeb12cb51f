#pragma once

#include <vector>

namespace stray::peec {

/// A stack of flat, infinite dielectrics. A charge's potential in them is that of a sum of images
/// in vacuum.
class Medium {
 public:
  struct Image {
    double sign, offset;  ///< a charge at height z has this image at sign z + offset
    double weight;
  };

  /// Slab k lies below `interfaces[k]`, which ascend, and one more lies above the last.
  explicit Medium(std::vector<double> interfaces = {},
                  const std::vector<double>& permittivities = {1});

  int slab_count() const { return static_cast<int>(images_.size()); }
  int slab_at(double z) const;
  const std::vector<Image>& images(int source, int target) const { return images_[source][target]; }

 private:
  std::vector<double> interfaces_;
  std::vector<std::vector<std::vector<Image>>> images_;
};

}  // namespace stray::peec
