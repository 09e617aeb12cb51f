#pragma once

#include "parts/element.h"
#include "stray/fitting/fit_scattering.h"

namespace stray::fitting {

/// With more poles, a network is fitted as any other.
inline constexpr int most_part_order = 60;

/// Fewer samples than this show neither their noise nor what lies between them.
inline constexpr int few_samples = 8;

/// Whether the trend at the lowest frequencies is that of a capacitor in series.
bool seems_to_block(const Element& element);

struct TwoTerminalFit {
  RationalModel impedance;  ///< passive; it has a 1/s term where it blocks
  std::vector<OrderError> errors_by_order;
  int order = 0;
  double score = 0;  ///< the weighted error, raised for each pole; the lower is the better fit

  double r_dc() const {
    return impedance.inverse(0, 0) > 0 ? HUGE_VAL : impedance.at(0)(0, 0).real();
  }
};

/// It follows the element with the least relative error. The terms in s and 1/s count in the order.
std::optional<TwoTerminalFit> fit_two_terminal(const Element& element,
                                               const ScatteringOptions& options);

}  // namespace stray::fitting
