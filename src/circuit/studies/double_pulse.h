#pragma once

#include "circuit/studies/half_bridge.h"
#include "circuit/studies/ngspice.h"

namespace stray {

/// The circuit of a double-pulse test. The operating point stands for the end of the first pulse,
/// so the transient holds only the turn-off and the turn-on that follow it.
class DoublePulse {
 public:
  /// It measures the capacitances of makers' models in ngspice, to plan its times.
  DoublePulse(const Extraction& extraction, const SwitchingStudy& study, Ngspice& ngspice);

  struct Snubbers {
    double resistance, capacitance;
    std::array<bool, 2> across;  ///< by switch
  };
  /// The deck without its options. `more_inductance` is added to the loop.
  std::string body(double more_inductance = 0) const;
  std::string snubber_lines(const Snubbers& snubbers) const;

  /// The names of the saved vectors, for a device of a switch.
  static std::string voltage_of(int side, size_t device);
  static std::string gate_of(int side, size_t device);
  static std::string current_of(int side, size_t device);

  bool has_gate(int side) const { return is_gated(pair.switches[side][0]); }

  const SwitchPair pair;
  int active;                    ///< the switch that is pulsed; the other one freewheels
  std::array<double, 2> coss{};  ///< by switch
  double period = 0;             ///< roughly that of the ringing

  /// What is looked at of one edge.
  struct Window {
    double start, edge_end, end;
  };
  std::array<Window, 2> windows{};  ///< the turn-off and the turn-on

 private:
  class Writer;
  static bool is_gated(const SwitchDevice& device);
  void check_devices() const;
  void plan(Ngspice& ngspice);

  const Extraction& extraction_;
  const SwitchingStudy& study_;
  double fall_time_ = 0, rise_time_ = 0, step_ = 0;
};

}  // namespace stray
