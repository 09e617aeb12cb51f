#include "report/ruler.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stray/units.h"

namespace stray::report {
namespace {

constexpr double slack = 1e-9;

std::string label(double value, const std::string& unit) {
  if (unit.empty()) return fmt::format("{:.6g}", value);
  return unit == "dB" ? fmt::format("{:.6g} dB", value) : engineering(value, unit);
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
      ticks.push_back({value, named ? label(value, unit) : ""});
    }
  }
  return ticks;
}

}  // namespace

std::vector<Tick> even_ticks(double low, double high, const std::string& unit) {
  if (!(high > low)) return {};
  const double least = (high - low) / 7, decade = std::pow(10, std::floor(std::log10(least)));
  double step = 10 * decade;
  for (const double factor : {5, 2, 1}) {
    if (factor * decade >= least) step = factor * decade;
  }
  std::vector<Tick> ticks;
  for (long k = std::lround(std::ceil(low / step - slack)); k <= high / step + slack; ++k) {
    ticks.push_back({k * step, label(k * step, unit)});
  }
  return ticks;
}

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
  // A curve that varies by under 1 % must look flat, and four digits must tell the labels apart.
  const double magnitude = std::max(std::abs(low), std::abs(high));
  if (high - low <= 0.01 * magnitude || magnitude < 1e-100) {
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
