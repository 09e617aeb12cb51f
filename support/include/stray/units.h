#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace stray {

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
