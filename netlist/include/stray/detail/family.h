#pragma once

#include "stray/detail/lumped_model.h"

// For stray's own use: this may change with any release.
namespace stray::netlist {

struct FamilyAxis {
  std::string name, unit;
  std::vector<double> values;      ///< ascending
  std::vector<std::string> words;  ///< if the values only number some choices
  bool is_count = false;           ///< nothing lies between two neighbouring whole numbers
  double usual = 0;                ///< its default
  bool is_logarithmic = true;      ///< whether the values are interpolated over its logarithm
};

/// The lumped values of one structure at each point of a grid, whose last axis varies fastest.
struct Family {
  std::vector<FamilyAxis> axes;
  std::vector<std::pair<Topology, LumpedValues>> members;
};

/// The estimated errors of interpolation, relative.
struct FamilyAccuracy {
  double l = 0, r = 0;
  /// By axis: the values to add where the errors are above those allowed, or cannot be estimated.
  std::vector<std::vector<double>> wanted;
  bool is_estimated = true;  ///< false if an axis has only two values, with different results
};

/// Chosen: how far the subcircuit may be from a solve between the grid's points.
inline constexpr double family_error_in_l = 0.02, family_error_in_r = 0.05;

/// One subcircuit that takes the axes as parameters. It is passive for all their values, and stops
/// a simulator outside them. Throws InputError if the members have no circuit in common.
std::pair<Circuit, FamilyAccuracy> family_circuit(const std::string& name, const Family& family);

}  // namespace stray::netlist
