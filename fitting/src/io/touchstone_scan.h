#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "stray/fitting/network.h"

namespace stray::fitting {

/// What a Touchstone file says, line by line, before its numbers are grouped into matrices.
struct TouchstoneScan {
  enum class Format { real_imaginary, magnitude_angle, decibel_angle };
  enum class Shape { full, lower, upper };
  enum class Waves { travelling, power, pseudo };

  /// A line of the file that holds numbers.
  struct Row {
    size_t line, first;  ///< `first` indexes `numbers`
  };
  /// A comment "Port Impedance", as HFSS writes one after each frequency.
  struct PortImpedances {
    size_t line;
    std::vector<double> numbers;
  };

  std::string place;
  int version = 1, ports = 0;
  double hertz = 1e9;
  Parameter parameter = Parameter::s;
  Format format = Format::magnitude_angle;
  Shape shape = Shape::full;
  std::optional<bool> column_first;  ///< the order 21_12 of a two-port
  std::optional<size_t> frequency_count;
  std::vector<double> references{50};
  std::vector<std::string> mixed_mode;
  size_t option_line = 0, reference_line = 0, mixed_mode_line = 0, last_line = 1;
  std::vector<size_t> ignored_option_lines;  ///< all but the first, as the specification has it
  bool lacks_reference = false;              ///< the option line has an R with no number

  std::vector<double> numbers;
  std::vector<Row> rows;
  bool has_noise = false;
  std::vector<PortImpedances> port_impedances;
  Waves waves = Waves::travelling;

  [[noreturn]] void fail(size_t line, const std::string& text) const;
};

TouchstoneScan scan_touchstone(std::string_view text, const std::string& place);

}  // namespace stray::fitting
