#include "stray/units.h"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cmath>
#include <map>

#include "stray/text.h"

namespace stray {
namespace {

/// The text before `unit`, or all of it where the unit is left out.
std::string_view without_unit(std::string_view suffix, std::string_view unit) {
  const std::string lower = lower_case(suffix);
  const auto spellings = unit == "Ω" ? std::vector<std::string>{"\u03a9", "\u2126", "ohms", "ohm"}
                                     : std::vector{lower_case(unit)};
  for (const std::string& spelling : spellings) {
    if (lower.ends_with(spelling))
      return trimmed(suffix.substr(0, suffix.size() - spelling.size()));
  }
  return suffix;
}

}  // namespace

std::string engineering(double value, std::string_view unit) {
  constexpr std::array prefixes{"a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T"};
  if (value == 0 || !std::isfinite(value))
    return fmt::format("{} {}", value == 0 ? 0 : value, unit);
  const double rounded = to_number(fmt::format("{:.3e}", value)).value_or(value);
  const int thousands = static_cast<int>(std::floor(std::log10(std::abs(rounded)) / 3 + 1e-9));
  if (thousands < -6 || thousands > 4) return fmt::format("{:.3e} {}", value, unit);
  return fmt::format("{:.4g} {}{}", rounded / std::pow(1e3, thousands), prefixes[thousands + 6],
                     unit);
}

std::optional<double> parse_quantity(std::string_view text, std::string_view unit) {
  static const std::map<std::string, int> exponents{
      {"", 0},        {"f", -15}, {"p", -12}, {"n", -9},  {"u", -6}, {"\u00b5", -6},
      {"\u03bc", -6}, {"m", -3},  {"k", 3},   {"meg", 6}, {"g", 9},  {"t", 12}};
  text = trimmed(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc()) return std::nullopt;
  const std::string_view suffix = trimmed(text.substr(end - text.data())),
                         prefix = without_unit(suffix, unit);
  const auto found = exponents.find(lower_case(prefix));
  if (found == exponents.end()) return std::nullopt;
  const int exponent = prefix == "M" || suffix == "mhz" ? 6 : found->second;
  // Dividing keeps "4.7 n" equal to 4.7e-9 more often than multiplying would.
  const double value =
      exponent < 0 ? number / std::pow(10.0, -exponent) : number * std::pow(10.0, exponent);
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

std::optional<double> length_unit(std::string_view name) {
  static const std::map<std::string, double> metres{
      {"m", 1},          {"cm", 1e-2},      {"mm", 1e-3},     {"um", 1e-6},
      {"\u00b5m", 1e-6}, {"\u03bcm", 1e-6}, {"nm", 1e-9},     {"mil", 25.4e-6},
      {"mils", 25.4e-6}, {"in", 25.4e-3},   {"inch", 25.4e-3}};
  const auto found = metres.find(lower_case(name));
  return found == metres.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace stray
