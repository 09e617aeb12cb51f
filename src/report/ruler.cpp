#include "report/ruler.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace stray::report {
namespace {

constexpr double slack = 1e-9;

/// `value` with the prefix that suits `magnitude`, so that a linear axis has one prefix.
std::string label(double value, double magnitude, const std::string& unit) {
  static constexpr std::array prefixes{"a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T"};
  if (unit.empty() || unit == "dB" || unit == "%" || unit == "°") {
    return fmt::format("{:.6g}{}{}", value, unit.empty() ? "" : " ", unit);
  }
  const int group =
      std::clamp(static_cast<int>(std::floor(std::log10(magnitude) / 3 + slack)), -6, 4);
  return fmt::format("{:.6g} {}{}", value / std::pow(1e3, group), prefixes[group + 6], unit);
}

std::vector<Tick> even_ticks(double low, double high, const std::string& unit) {
  const double least = (high - low) / 7, decade = std::pow(10, std::floor(std::log10(least)));
  double step = 10 * decade;
  for (const double factor : {5, 2, 1}) {
    if (factor * decade >= least) step = factor * decade;
  }
  const double magnitude = std::max(std::abs(low), std::abs(high));
  std::vector<Tick> ticks;
  for (long k = std::lround(std::ceil(low / step - slack)); k <= high / step + slack; ++k) {
    ticks.push_back({k * step, label(k * step, magnitude, unit)});
  }
  return ticks;
}

std::vector<Tick> decade_ticks(double low, double high, const std::string& unit) {
  const double decades = std::log10(high) - std::log10(low);
  const int stride = static_cast<int>(std::ceil(decades / 8));
  std::vector<Tick> ticks;
  for (int power = static_cast<int>(std::floor(std::log10(low))); power <= std::log10(high) + slack;
       ++power) {
    for (int digit = 1; digit < (stride == 1 ? 10 : 2); ++digit) {
      const double value = digit * std::pow(10, power);
      if (value < low * (1 - slack) || value > high * (1 + slack)) continue;
      const bool named =
          digit == 1 ? power % stride == 0 : decades < 2.2 && (digit == 2 || digit == 5);
      ticks.push_back({value, named ? label(value, value, unit) : ""});
    }
  }
  return ticks;
}

}  // namespace

double Ruler::fraction(double value) const {
  if (scale == Scale::linear) return (value - low) / (high - low);
  return (std::log(value) - std::log(low)) / (std::log(high) - std::log(low));
}

bool can_show(Scale scale, double value) {
  return std::abs(value) < 1e100 && (scale == Scale::linear || value > 1e-100);
}

Ruler make_ruler(const Axis& axis, const std::vector<double>& values, bool margin) {
  const bool logarithmic = axis.scale == Scale::logarithmic;
  double low = values.empty() ? 1 : std::ranges::min(values);
  double high = values.empty() ? 1 : std::ranges::max(values);
  // A curve that is flat but for rounding must look flat.
  const double magnitude = std::max(std::abs(low), std::abs(high));
  if (high - low <= 1e-3 * magnitude || magnitude < 1e-100) {
    const double room = magnitude < 1e-100 ? 1 : 0.01 * magnitude;
    low -= room;
    high += room;
  } else if (margin && logarithmic) {
    const double room = std::pow(high / low, 0.04);
    low /= room;
    high *= room;
  } else if (margin) {
    const double room = 0.05 * (high - low);
    low -= room;
    high += room;
  }
  const bool by_decades = logarithmic && high > 6 * low;
  return {axis.scale, low, high, (by_decades ? decade_ticks : even_ticks)(low, high, axis.unit)};
}

}  // namespace stray::report
