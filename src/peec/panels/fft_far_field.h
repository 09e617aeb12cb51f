#pragma once

#include <memory>

#include "peec/panels/splitting.h"

namespace stray::peec {

/// The smooth part of the couplings between panels. Cubic B-splines spread them over level planes
/// of a grid, a few planes interpolate in height, and the FFT convolves each with each.
class FftFarField {
 public:
  static constexpr double steps_in_cutoff = 3.2;

  /// How many planes a stretch of height takes.
  static int planes_for(double height, double cutoff);

  /// Gradients take two more planes in each stretch of height.
  enum class Use { potentials, gradients };

  FftFarField(const SplitPanels& split, const Medium& medium, Use use = Use::potentials);
  FftFarField(const FftFarField&) = delete;
  FftFarField& operator=(const FftFarField&) = delete;
  ~FftFarField();

  /// Not for two threads at once: it works in the one grid.
  void product(const CaseValues* in, CaseValues* out) const;

  /// Of the last product's potential, at one of the points of a panel in that slab.
  std::array<CaseValues, 3> gradient_at(const Point& place, int slab) const;

  double bytes() const;

  /// A panel's weights, or those of a part of one: a box of the grid times some planes.
  struct Patch {
    int panel;
    std::array<int, 3> first, count;  ///< x, y and plane
    size_t weights;                   ///< where the planes' begin, followed by the box's
  };

 private:
  struct Plane {
    double z;
    int slab;
  };
  struct Stretch {
    double low, high;
    int slab, first_plane, plane_count;
  };
  class Transform;

  void lay_planes(const SplitPanels& split, int slab_count, Use use);
  const Stretch& stretch_at(double z, int slab) const;
  void add_patch(int panel, int slab, std::span<const GaussPoint> points);
  void transform_kernel(const Medium& medium, double cutoff);
  void convolve() const;

  double step_;
  std::array<double, 2> origin_{};
  std::array<int, 2> used_{}, padded_{};
  std::vector<Plane> planes_;
  std::vector<Stretch> stretches_;
  std::vector<Patch> patches_;
  std::vector<int> first_patches_{0};  ///< by panel
  std::vector<int> middle_rows_;       ///< of the patches, ascending
  std::vector<float> weights_;
  std::vector<float> kernel_;             ///< by wave numbers in x and y, and two planes
  mutable std::vector<CaseValues> grid_;  ///< used x × padded y × planes
  std::unique_ptr<Transform> along_x_, along_y_;
};

}  // namespace stray::peec
