#pragma once

#include <memory>

#include "peec/operators/fft/splitting.h"

namespace stray::peec {

/// The smooth part of the potential coefficients, by a particle–mesh method. Cubic B-splines spread
/// the panels over horizontal planes of a grid, Lagrange polynomials interpolate between a few
/// planes in height, and the FFT convolves each plane with each.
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

  /// It works in the one grid, so two threads must not call it at once.
  void product(const RhsBlock* in, RhsBlock* out) const;

  /// The gradient of the last product's potential, at a quadrature point of a panel in that slab.
  std::array<RhsBlock, 3> gradient_at(const Point& place, int slab) const;

  double bytes() const;

  /// A panel's weights, or those of one of its points: a box of the grid times some planes.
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
  std::array<double, 2> lagrange(const Stretch& stretch, int plane, double z) const;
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
  std::vector<float> kernel_;           ///< by wave numbers in x and y, and two planes
  mutable std::vector<RhsBlock> grid_;  ///< used x × padded y × planes
  std::unique_ptr<Transform> along_x_, along_y_;
};

}  // namespace stray::peec
