#pragma once

#include <numbers>
#include <optional>
#include <string>
#include <string_view>

namespace stray {

/// In rad/s, for a frequency in hertz.
constexpr double angular(double frequency) {
  return 2 * std::numbers::pi * frequency;
}

/// Hz. A frequency this low leaves the currents as they are at DC, and still gives L.
inline constexpr double nearly_dc = 1e-3;

/// The factor of "k", "M", "µ", "meg", "milli" and so on, and 1 for no text.
std::optional<double> prefix_factor(std::string_view prefix);

/// Four digits and an SI prefix: "12.34 nH".
std::string engineering(double value, std::string_view unit);

/// A number with an optional prefix and `unit`, in SI units: "1 MHz", "1meg", "4.7 nH", "2e3".
/// "M" is mega and "m" milli, but "mhz" and "MHZ" are megahertz.
std::optional<double> parse_quantity(std::string_view text, std::string_view unit);

/// The metres in "mm", "µm", "mil", "inch" and so on, in any letter case.
std::optional<double> length_unit(std::string_view name);

}  // namespace stray
