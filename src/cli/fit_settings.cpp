#include "cli/fit_settings.h"

#include "stray/error.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray::cli {
namespace {

std::optional<double> band_edge(const std::string& option, const std::optional<std::string>& text) {
  if (!text) return std::nullopt;
  const auto frequency = parse_quantity(*text, "Hz");
  if (!(frequency >= 0))
    throw InputError(option + " " + quote(*text) +
                     " is no frequency. Give hertz, as in 150kHz or 30MHz.");
  return frequency;
}

}  // namespace

fitting::ScatteringOptions fit_settings(const FitOptions& options) {
  using fitting::Mounting;
  fitting::ScatteringOptions settings{.order = options.order, .active = options.active};
  settings.tolerance = options.tolerance.value_or(settings.tolerance);
  settings.from = band_edge("--from", options.from), settings.to = band_edge("--to", options.to);
  if (settings.to && settings.from > settings.to)
    throw InputError("--from is above --to. Give the lower frequency to --from.");
  if (options.part)
    settings.mounting = options.part == "series"  ? Mounting::series
                        : options.part == "shunt" ? Mounting::shunt
                                                  : Mounting::none;
  if (options.dc == "open" || options.dc == "short") {
    settings.conducts = options.dc == "short";
  } else if (options.dc) {
    settings.r_dc = parse_quantity(*options.dc, "ohm");
    if (!(settings.r_dc > 0))
      throw InputError(
          "--dc " + quote(*options.dc) +
          " is no resistance above zero. Give open, short, or ohms as in 45m or 2meg.");
  }
  return settings;
}

}  // namespace stray::cli
