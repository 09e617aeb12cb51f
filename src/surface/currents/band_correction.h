#pragma once

#include "driver/solution.h"
#include "surface/currents/surface_multiport.h"

namespace stray::surface {

/// The error in R that the columns leave in straight bars and strips, where the skin effect sets
/// in. Fitted to the cases of `./dev validate surface_sections`.
inline constexpr double least_loss_error = 0.03;

/// What is known exactly of the conducting branches, at the two ends of the band.
struct BandLimits {
  Matrix r_dc, l_dc, l_pec;

  /// R in a thin skin, over the surface resistance of `reference_conductivity`.
  Matrix skin_loss;

  /// The closing current, and the metal's screening of it, relieve the skin near each terminal. No
  /// real connection does that, and this much more is lost where the skin carries all the current.
  Matrix feed_loss;

  double l_dc_error = 0;  ///< relative
};

/// The columns' time constants μσ(depth / taper)², weighted by their loss at a high frequency.
struct SkinTimes {
  SkinTimes(const Shell& shell, std::span<const Column> columns, const Block& moments);

  double typical;   ///< the geometric mean
  double shortest;  ///< of all but a tenth

  /// The logarithm of how much shorter `typical` is than the mean over the same bodies' areas. It
  /// grows as finer triangles put the loss into the shallow columns along the edges.
  double crowding;
};

/// A causal term that takes the lossy circuit to the exact limits. Its size shows how well the
/// columns describe the metal in between.
class BandCorrection {
 public:
  BandCorrection(const Shell& shell, const SurfaceMultiport& multiport, const BandLimits& limits,
                 const SkinTimes& times);

  /// To add to the multiport's impedance.
  ComplexMatrix at(Complex s) const;

  double slowest_time() const { return slow_time_; }

  /// Of the corrected impedance, up to this frequency.
  ErrorEstimate model_error(double top_frequency) const;

 private:
  double skin_time_, edge_time_, feed_time_, slow_time_;
  Matrix edge_loss_;  ///< on all ports, in ohms for each unit of its law
  Matrix feed_loss_, at_infinity_, resistance_, fast_inductance_, slow_inductance_;
  ErrorEstimate error_;
};

}  // namespace stray::surface
