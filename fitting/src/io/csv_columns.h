#pragma once

#include <string>

namespace stray::fitting {

enum class Quantity {
  unknown,
  frequency,
  real,  ///< R, or the real part
  imaginary,
  magnitude,
  phase,
  inductance,  ///< in series
  capacitance,
  parallel_resistance,
  parallel_inductance,
  parallel_capacitance,
  conductance,
  susceptance,
  quality,
  dissipation,
};

/// What a heading such as "|Z| (kOhm)", "Trace 1: Phase [deg]" or "z1_2_real" stands for.
struct Column {
  explicit Column(const std::string& heading);

  Quantity quantity = Quantity::unknown;
  char parameter = 0;       ///< 's', 'y', 'z', 'h' or 'g', where the heading says
  int row = 0, column = 0;  ///< from 1, where it says
  double factor = 1;        ///< to SI units and radians
  bool has_unit = false, is_decibels = false;
  bool is_transmission = false;  ///< a gain, which is no value of one port
  std::string unknown_unit;
};

}  // namespace stray::fitting
