#include "stray/units.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

#include "stray/text.h"

namespace stray {
namespace {

struct PrefixSpellings {
  std::string_view symbol;
  std::vector<std::string_view> accepted;  ///< in lower case
};

/// In steps of a thousand. "kil" and "micr" are what "kilohm" and "microhm" leave. Atto is only
/// written, since a lone "A" means amperes.
const std::vector<PrefixSpellings>& si_prefixes() {
  static const std::vector<PrefixSpellings> prefixes{
      {"a", {}},
      {"f", {"f"}},
      {"p", {"p", "pico"}},
      {"n", {"n", "nano"}},
      {"µ", {"u", "\u00b5", "\u03bc", "micro", "mikro", "micr"}},
      {"m", {"m", "milli"}},
      {"", {""}},
      {"k", {"k", "kilo", "kil"}},
      {"M", {"meg", "mega"}},
      {"G", {"g", "giga"}},
      {"T", {"t"}}};
  return prefixes;
}
constexpr int lowest_thousands = -6, highest_thousands = 4;

std::optional<double> with_prefix(double number, std::string_view prefix) {
  const std::string lower = prefix == "M" ? "meg" : lower_case(prefix);
  for (int thousands = lowest_thousands; const PrefixSpellings& known : si_prefixes()) {
    // Dividing keeps "4.7 n" equal to 4.7e-9 more often than multiplying would.
    if (std::ranges::count(known.accepted, lower) > 0)
      return thousands < 0 ? number / std::pow(1e3, -thousands) : number * std::pow(1e3, thousands);
    ++thousands;
  }
  return std::nullopt;
}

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

std::optional<double> prefix_factor(std::string_view prefix) {
  return with_prefix(1, prefix);
}

std::string engineering(double value, std::string_view unit) {
  if (value == 0 || !std::isfinite(value))
    return fmt::format("{} {}", value == 0 ? 0 : value, unit);
  const double rounded = to_number(fmt::format("{:.3e}", value)).value_or(value);
  const int thousands = static_cast<int>(std::floor(std::log10(std::abs(rounded)) / 3 + 1e-9));
  if (thousands < lowest_thousands || thousands > highest_thousands)
    return fmt::format("{:.3e} {}", value, unit);
  return fmt::format("{:.4g} {}{}", rounded / std::pow(1e3, thousands),
                     si_prefixes()[thousands - lowest_thousands].symbol, unit);
}

std::optional<double> parse_quantity(std::string_view text, std::string_view unit) {
  text = trimmed(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc()) return std::nullopt;
  const std::string_view suffix = trimmed(text.substr(end - text.data()));
  const auto value = with_prefix(number, suffix == "mhz" ? "M" : without_unit(suffix, unit));
  return value && std::isfinite(*value) ? value : std::nullopt;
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
