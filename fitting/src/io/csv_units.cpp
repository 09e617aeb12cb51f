#include "io/csv_units.h"

#include <map>
#include <numbers>

#include "stray/text.h"

namespace stray::fitting {

std::optional<Unit> unit_of(std::string_view text) {
  using enum Dimension;
  constexpr double degree = std::numbers::pi / 180, per_radian = 0.5 / std::numbers::pi;
  static const std::map<std::string, Unit> without_prefix{
      {"deg", {angle, degree}},       {"degs", {angle, degree}},
      {"degree", {angle, degree}},    {"°", {angle, degree}},
      {"degrees", {angle, degree}},   {"º", {angle, degree}},
      {"grad", {angle, degree}},      {"rad", {angle, 1}},
      {"radian", {angle, 1}},         {"radians", {angle, 1}},
      {"mrad", {angle, 1e-3}},        {"db", {decibel, 1}},
      {"dbohm", {decibel, 1}},        {"db\u03a9", {decibel, 1}},
      {"db\u2126", {decibel, 1}},     {"%", {ratio, 0.01}},
      {"rad/s", {hertz, per_radian}}, {"ppm", {ratio, 1e-6}}};
  // Windows-1252 has no Ω, so programs write O or ? for it, or the Symbol font's W.
  static const std::pair<std::string_view, Dimension> bases[]{
      {"hz", hertz},     {"hertz", hertz}, {"ohms", ohm},      {"ohm", ohm},
      {"\u03a9", ohm},   {"\u2126", ohm},  {"o", ohm},         {"?", ohm},
      {"w", ohm},        {"mho", siemens}, {"s", siemens},     {"siemens", siemens},
      {"h", henry},      {"henry", henry}, {"henries", henry}, {"henrys", henry},
      {"farads", farad}, {"farad", farad}, {"f", farad}};
  const std::string lower = lower_case(text);
  if (const auto found = without_prefix.find(lower); found != without_prefix.end())
    return found->second;
  for (const auto& [base, dimension] : bases) {
    if (!lower.ends_with(base)) continue;
    const std::string_view prefix = trimmed(text.substr(0, text.size() - base.size())),
                           spelt = text.substr(text.size() - base.size());
    std::optional<double> factor = prefix_factor(prefix);
    if (!factor || ((base == "o" || base == "w") && spelt == base)) continue;
    // Only "mHz" is millihertz, and no part has megahenries or megasiemens.
    if (prefix == "m" && dimension == hertz && spelt != "Hz") factor = 1e6;
    if (prefix == "M" && (dimension == henry || dimension == siemens)) factor = 1e-3;
    if (prefix == "M" && (dimension == farad || spelt.starts_with("OHM"))) return std::nullopt;
    return Unit{dimension, *factor};
  }
  return std::nullopt;
}

}  // namespace stray::fitting
