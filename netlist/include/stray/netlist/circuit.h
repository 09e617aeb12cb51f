#pragma once

#include <string>
#include <vector>

namespace stray::netlist {

/// One line of a netlist: R, L, C, K, or a linear source.
struct Element {
  std::string name;                ///< its first letter is its kind
  std::vector<std::string> links;  ///< its nodes, then the elements that it refers to
  double value = 0;                ///< in SI units
  std::string heading;             ///< a comment to put above it
  std::string formula;             ///< of the subcircuit's parameters, in place of `value`
};

struct Pin {
  std::string node;   ///< legal in SPICE
  std::string label;  ///< what the user called it: any text
};

/// A subcircuit. Its last pin is `ref`.
struct Circuit {
  std::string name;
  std::vector<Pin> pins;
  std::vector<Element> elements;
  std::vector<std::string> notes;                                ///< how to use it, for the header
  std::vector<std::pair<std::string, double>> parameters;        ///< with their defaults
  std::vector<std::pair<std::string, std::string>> definitions;  ///< further names for formulas
};

/// `text` with each character outside A-Za-z0-9_ turned into an underscore.
std::string legal_name(const std::string& text);

/// The legal name. One in a script other than the Latin one would be all underscores, so it gets a
/// suffix that keeps it apart from others.
std::string distinct_name(const std::string& text);

/// The legal name, changed where a simulator could not call a subcircuit by it.
std::string subcircuit_name(const std::string& text);

/// A number as part of a name: −0.25 becomes "m0p25".
std::string spelled(double value);

/// A pin for each label, and then `ref`. The nodes are legal, differ in more than case and are not
/// ground; a label that is all this already stays as it is.
std::vector<Pin> pins_for(const std::vector<std::string>& labels);

}  // namespace stray::netlist
