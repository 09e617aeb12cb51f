#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

// The questions that a model asks of its assembled circuit. Ports, loops, parts and nets stay names
// until a study runs, so that a wrong one does not cost the field solution.
namespace stray {

struct DcStudy {
  std::vector<std::pair<std::string, double>> currents;  ///< by port
  std::optional<double> max_drop;
};

struct ImpedanceStudy {
  std::string port;
  std::optional<double> target;
  std::optional<double> from, to;  ///< default: the model's band
};

struct InsertionLossStudy {
  std::string from, to;
};

/// Two switches of a loop, at one operating point. An empty name takes the default.
struct HalfBridge {
  std::string loop, high, low;
  std::string switch_node;  ///< a terminal, where one part holds both switches
  double voltage = 0;
  double current = 0;  ///< out of the switch node
  double damping = 0;  ///< ohms in series with each `coss`
};

struct GateDrive {
  double on_voltage, off_voltage, resistance;
};

struct SwitchingStudy {
  HalfBridge bridge;
  /// Of a switch without a maker's model: its current's fall at turn-off, and the edge of the
  /// voltage at turn-on.
  std::optional<double> fall_time, rise_time;
  std::optional<GateDrive> gate;
  std::optional<double> frequency, max_voltage;
};

struct CouplingStudy {
  std::string from, loop;
  std::optional<double> slew, current_slew;
};

struct NearFieldStudy {
  std::string loop;
  double height, frequency;
  bool is_above = true;
};

/// A limit that is straight in log f. The detectors are peak, quasi-peak and average.
struct LimitSegment {
  enum Detector { peak, quasi_peak, average };
  Detector detector;
  std::array<double, 2> frequencies, dbuv;
};

inline constexpr std::array detector_names{"peak", "quasi-peak", "average"};

struct EmissionStudy {
  enum class Lisn { cispr25, cispr16 };
  HalfBridge bridge;
  std::string supply;
  double frequency = 0, duty = 0, rise_time = 0, fall_time = 0;
  double ripple = 0;  ///< of the current, from peak to peak
  Lisn lisn = Lisn::cispr25;
  std::string limits_name;
  std::vector<LimitSegment> limits;
  std::optional<std::filesystem::path> limits_file;
};

struct Study {
  std::string name, place;
  std::variant<DcStudy, ImpedanceStudy, InsertionLossStudy, SwitchingStudy, CouplingStudy,
               NearFieldStudy, EmissionStudy>
      question;

  /// The model file's word for each kind, in the order of `question`.
  static constexpr std::array kinds{"dc",       "impedance",  "insertion_loss", "switching",
                                    "coupling", "near_field", "emission"};
  const char* kind() const { return kinds[question.index()]; }
};

}  // namespace stray
