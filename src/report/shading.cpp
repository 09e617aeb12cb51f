#include "report/shading.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace stray::report {
namespace {

constexpr int shades = ShadedPaths::shades;
constexpr double decades_shown = 2.5;

/// From pale for no current, through yellow and red, to nearly black.
std::string shade_colour(int shade) {
  constexpr std::array<std::array<double, 3>, 6> stops{{{228, 230, 234},
                                                        {252, 238, 160},
                                                        {250, 180, 60},
                                                        {228, 90, 45},
                                                        {150, 30, 90},
                                                        {40, 10, 70}}};
  const double x = (stops.size() - 1.0) * shade / (shades - 1);
  const size_t k = std::min(static_cast<size_t>(x), stops.size() - 2);
  const auto channel = [&](int j) {
    return std::lround(std::lerp(stops[k][j], stops[k + 1][j], x - static_cast<double>(k)));
  };
  return fmt::format("#{:02x}{:02x}{:02x}", channel(0), channel(1), channel(2));
}

}  // namespace

void ShadedPaths::add(double share_of_top, const std::string& path) {
  const double level = 1 + std::log10(std::max(share_of_top, 1e-9)) / decades_shown;
  paths_[std::clamp(static_cast<int>(level * shades), 0, shades - 1)] += path;
}

std::string ShadedPaths::svg(const char* css_class) const {
  std::string html;
  for (int shade = 0; shade < shades; ++shade) {
    if (!paths_[shade].empty())
      html += fmt::format(R"(<path class="{0}" fill="{1}" stroke="{1}" d="{2}"/>)", css_class,
                          shade_colour(shade), paths_[shade]);
  }
  return html;
}

std::string colour_scale(double top, const char* unit) {
  std::string ramp;
  for (int shade = 0; shade < shades; ++shade) ramp += "," + shade_colour(shade);
  return fmt::format(
      "<div class=\"scale\">{:.2g}<span style=\"background: linear-gradient(to "
      "right{})\"></span>{:.3g} {}</div>",
      top * std::pow(10, -decades_shown), ramp, top, unit);
}

}  // namespace stray::report
