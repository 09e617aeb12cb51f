#pragma once

#include <map>
#include <string>
#include <vector>

namespace stray {

/// The saved vectors of one analysis, by their names in lower case. An AC analysis gives their
/// imaginary parts.
using SpiceVectors = std::map<std::string, std::vector<double>>;

/// Runs decks in ngspice. It tries its tolerances and dialects in turn, and keeps to those that
/// have worked.
class Ngspice {
 public:
  /// A maker's model may need the dialects of PSpice and LTspice.
  explicit Ngspice(bool has_makers_models) : dialects_(has_makers_models ? 2 : 1) {}

  /// `body` has no title, options or end. A transient must reach the time `end`. Throws
  /// StudyFailure if ngspice is missing, refuses the deck or does not converge.
  SpiceVectors run(const std::string& body, double end = 0);

  /// The whole deck for a body, with the options that last worked.
  std::string deck(const std::string& body) const;

 private:
  int dialects_, dialect_ = 0;
  size_t options_ = 0;
};

}  // namespace stray
