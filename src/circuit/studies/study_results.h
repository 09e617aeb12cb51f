#pragma once

#include "circuit/assembled/loops.h"

// What the studies find. All quantities are SI, except those in decibels.
namespace stray {

struct DcResult {
  std::vector<NamedValue> voltages;  ///< by port; not a number where no direct current could pass
  double watts = 0;
  double error = 0;                    ///< relative: the estimate for the metal's resistance
  std::vector<NamedValue> part_watts;  ///< the largest first
};

struct ImpedanceResult {
  struct Point {
    double frequency, ohms;
  };
  struct Capacitor {
    std::string name;
    double worst_without;    ///< the highest |Z| in the band if it is removed
    double rise, frequency;  ///< the most that its removal multiplies |Z| by, and where
  };
  std::vector<Point> curve, peaks;
  Point worst{};
  std::vector<Capacitor> capacitors;  ///< the most useful first
};

struct InsertionLossResult {
  std::vector<double> frequencies, db;
  std::vector<double> db_without_layout;  ///< the same parts on ideal wires
};

/// The voltages across a half bridge's switches: the high one, and then the low one.
struct SwitchWaveforms {
  std::vector<double> time;
  std::array<std::vector<double>, 2> volts;
};

struct SwitchingResult {
  struct Switch {
    std::string name;
    std::array<double, 2> peaks{};  ///< at turn-off and at turn-on of the active switch
    std::optional<double> ring_frequency;
  };
  struct Snubber {
    double resistance, capacitance;
    std::vector<std::string> across;  ///< one such snubber for each of these
    double peak_voltage = 0;
    double energy = 0;  ///< that each dissipates in a cycle
    SwitchWaveforms waveforms;
  };
  std::array<Switch, 2> switches;  ///< the high and the low one
  int active = 0;
  double peak_voltage = 0;
  std::optional<double> peak_with_highest_l;      ///< at the top of the loop's `l_range`
  std::optional<Snubber> snubber;                 ///< none if no snubber that was tried helps
  std::optional<double> gate_bounce;              ///< of the switch that should stay off
  std::optional<std::array<double, 2>> energies;  ///< of turn-off and turn-on
  SwitchWaveforms waveforms;
};

struct CouplingResult {
  std::vector<NamedValue> areas;    ///< of the net's copper, by layer
  std::vector<NamedValue> victims;  ///< farads, the largest first
  double slew = 0;
  std::vector<NamedValue> induced;  ///< volts by loop, the largest first
};

struct EmissionResult {
  enum Signal { plus, minus, dm, cm };
  /// What carries a harmonic to the LISNs.
  enum class Path {
    parts,         ///< the pulsed current, through the input capacitors and the filter
    layout,        ///< the same current, through mutual inductance or shared copper
    switch_node,   ///< the switch node's voltage, through its capacitance to `ref`
    ground_bounce  ///< the voltage along the copper, through the board's capacitance to `ref`
  };
  struct Worst {
    double frequency, dbuv, limit;
    LimitSegment::Detector detector;
    Signal line;
    Path path;
  };
  std::vector<double> frequencies;
  std::array<std::vector<double>, 4> dbuv;  ///< the peak detector's, by signal
  std::vector<double> average_dbuv;         ///< of the higher line
  std::optional<Worst> worst;               ///< none if no harmonic lies under a limit
  std::array<double, 2> missing_db{};       ///< in differential and in common mode, each by itself
  std::optional<double> filter_corner;      ///< of an LC filter that would fix the first

  double margin_db() const { return worst ? worst->limit - worst->dbuv : HUGE_VAL; }
};

/// Chosen: the reserve that engineers keep against a limit, and that a proposed filter has.
inline constexpr double emission_reserve_db = 6;

/// The file of a switching study's deck.
inline std::string deck_name(const Problem& problem, const Study& study) {
  return problem.name + "_" + study.name + ".cir";
}

/// Why a study has no result.
struct StudyError {
  std::string message;
  bool is_bad_input;
};

struct StudyResult {
  std::variant<StudyError, DcResult, ImpedanceResult, InsertionLossResult, SwitchingResult,
               CouplingResult, FieldMap, EmissionResult>
      found;
  std::optional<bool> passes;  ///< none without a limit, and none after an error
  std::string deck;            ///< of a switching study, also where it failed
  std::vector<std::string> assumptions;

  const StudyError* error() const { return std::get_if<StudyError>(&found); }
};

}  // namespace stray
