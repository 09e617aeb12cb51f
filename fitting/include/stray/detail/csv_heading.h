#pragma once

#include <string>

// For stray's own use: this may change with any release.
namespace stray::fitting {

enum class Dimension : char { none, hertz, ohm, siemens, henry, farad, angle, decibel, ratio };

struct Unit {
  Dimension dimension = Dimension::none;
  double factor = 1;  ///< to SI units and radians
};

enum class Quantity {
  unknown,
  frequency,
  real,  ///< of the column's parameter: R, G, μ′ or the real part of S
  imaginary,
  magnitude,
  phase,
  inductance,  ///< in series
  capacitance,
  parallel_resistance,
  parallel_reactance,
  parallel_inductance,
  parallel_capacitance,
  quality,
  dissipation,
  reference,  ///< the impedance that S parameters refer to
};

/// What a heading such as "|Z| (kOhm)", "-Im(Z)/Ohm", "re(S(1,1))" or "mu''" stands for.
struct Column {
  explicit Column(std::string text);

  /// Whether the quantity can have such a unit.
  bool takes(Dimension dimension) const;

  /// Ohms make a real part that of an impedance, and siemens that of an admittance.
  void infer_parameter(Dimension dimension);

  std::string heading;
  Quantity quantity = Quantity::unknown;
  char parameter = 0;       ///< 's', 'y', 'z', 'h', 'g', or 'm' for μ, where the heading says
  std::string row, column;  ///< the ports of a matrix entry, where it names them
  Unit unit;
  double sign = 1;
  bool is_gain = false;    ///< a ratio of signals, which is no value of one port
  bool is_memory = false;  ///< a stored trace beside the measured one
  std::string
      unreadable;  ///< the part of the heading that may be a unit or a scale, but is unknown
};

}  // namespace stray::fitting
