#pragma once

#include <complex>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "problem/point.h"
#include "problem/polygons/region.h"
#include "stray/units.h"

// The parts that are mounted on a model's metal, and the loops through them.
namespace stray {

/// Z(s) = resistance + s inductance + elastance / s + Σ residue / (s − pole).
struct PartImpedance {
  /// One with a positive imaginary part stands for a conjugate pair.
  struct Pole {
    std::complex<double> pole, residue;
  };
  double resistance = 0, inductance = 0, elastance = 0;
  std::vector<Pole> poles;

  /// At 0 Hz it lacks the 1/s term.
  std::complex<double> at(double frequency) const;
  /// The same with the capacitance as a short.
  std::complex<double> shorted_at(double frequency) const;
  /// The reactance of `shorted_at` over ω, and its limit at 0 Hz.
  double inductance_at(double frequency) const;
};

/// A maker's model of a switch.
struct SpiceModel {
  /// A diode's cathode counts as its drain. `temperature` is held at the model's, in °C.
  enum class Pin { drain, gate, source, kelvin, temperature, open };

  std::filesystem::path file;
  std::string subcircuit;
  bool has_leads = true;  ///< whether it holds the inductance of the package
  std::vector<Pin> pins;

  // These are read only for a switching study.
  char element = 'X';                    ///< the letter that calls it
  std::vector<std::string> definitions;  ///< checked netlist text, with all that it refers to
};

/// A component as the circuit has it.
struct CircuitPart {
  enum class Kind {
    linear,
    switching,  ///< a transistor, a diode or an ideal short
    integrated  ///< only the loops that name it pass through it
  };
  std::string name, place;
  Kind kind = Kind::linear;
  bool is_ideal = false;    ///< a short without a package
  PartImpedance impedance;  ///< while it conducts, without what its drawn package adds
  double package_resistance = 0, package_inductance = 0;  ///< what that adds on a ground plane
  std::optional<double> coss;
  std::optional<std::filesystem::path> file;
  std::optional<SpiceModel> spice;
  int on_board = -1;  ///< its index among the board's parts
};

/// A way through a part. Its direction is from the drain or the gate to the source.
struct PartPath {
  int part;
  int from, to;             ///< terminals: the ends of its leads, or else its pins
  std::array<int, 2> pins;  ///< the terminals on its pads
  bool is_gate = false;
};

struct Loop {
  std::string name, place;
  std::vector<std::vector<int>> groups;  ///< of paths in parallel, in the order of the current
  size_t driven = 0;                     ///< the group with which the source is in series
  bool is_ambiguous = false;             ///< whether other nets of its parts would close it too
};

/// The metal that is drawn for a part or a bridge. Lengths are in metres.
struct Package {
  std::string name, family;
  int part = -1;  ///< none for a bridge
  double height = 0;
  /// How far the real height may be from that, as a share of it. Without any, the metal is solved
  /// to `accuracy`.
  double spread = 0;
  std::optional<double> lead_length;  ///< of a package that stands on leads which can be trimmed
  bool operator==(const Package&) const = default;
};

/// A conductor of a package. It stands on a pad and ends in a terminal, so that it carries no
/// current while that terminal is open.
struct Lead {
  int package = 0, end = 0;
  int layer = 0;
  polygons::Region sole;
  std::vector<Point> path;  ///< z is the height above the pad; without one, the sole is the end
  Pair across{};            ///< the direction of the width of its upright pieces
  Pair section{};           ///< width and thickness
  bool operator==(const Lead&) const = default;
};

struct Assembly {
  std::vector<CircuitPart> parts;
  std::vector<PartPath> paths;
  std::vector<Loop> loops;
  std::vector<Package> packages;
  std::vector<Lead> leads;
  /// For the pins of semiconductors: the terminal at the pad, and that at the die.
  std::vector<std::pair<int, int>> dies;
  std::vector<std::pair<int, int>> joints;  ///< terminals that a die joins, as a Kelvin source's
  std::string keys;  ///< the model's keys that describe all this, as a JSON object

  /// A path that is `off` has its part's `coss` in series.
  enum class State { open, on, off };
  /// In the circuit as a whole, the last switch of a loop is off and its other switches are on.
  /// Outside the loops, a switch is off if it has a `coss`.
  State resting_state(int path) const;
  std::vector<State> resting_states() const;
  /// In a loop by itself, all parts conduct, but the last switch is off if its `coss` is known.
  State state_in(const Loop& loop, int path) const;
  /// The group of a loop that holds its last switch with a `coss`, or else its last switch.
  const std::vector<int>* last_switches(const Loop& loop) const;
};

}  // namespace stray
