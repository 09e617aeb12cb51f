#pragma once

#include <Eigen/Core>
#include <vector>

#include "stray/fitting/rational_model.h"

namespace stray::fitting {

struct KnownResonance {
  double frequency;  ///< Hz
  double quality;    ///< infinite without losses
};

/// The impedance of a reciprocal, passive structure. The first `r_dc.rows()` of its branches
/// conduct at DC; the others are capacitive.
struct ImpedanceData {
  std::vector<double> frequencies;  ///< Hz, ascending; a sample at 0 Hz is ignored
  std::vector<Eigen::MatrixXcd> z;  ///< branches × branches, with the 1/s term
  Eigen::MatrixXd r_dc;             ///< conducting × conducting; the model keeps it exactly
  Eigen::MatrixXd elastance;        ///< s Z(s) at s = 0, branches × branches; empty if all conduct
  std::vector<KnownResonance> resonances;  ///< optional: where to start looking for poles
  /// Optional, for each frequency: with these, the fit follows |Z| rather than R and X apart, and
  /// divides the error that it tolerates by them.
  std::vector<double> weights;
};

/// The errors are the largest over the samples, on each branch and on the sum and the difference
/// of each two, which are the loops.
struct ImpedanceFit {
  RationalModel model;
  double max_relative_error = 0;    ///< |ΔZ| / |Z|
  double max_resistance_error = 0;  ///< |ΔR| / R, where R is not lost in the rounding of |Z|
  bool passive = false;             ///< from DC to infinity
};

/// A passive model of the lowest order that gives R and X as well as the data allow.
ImpedanceFit fit_impedance(const ImpedanceData& data);

}  // namespace stray::fitting
