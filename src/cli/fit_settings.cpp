#include "cli/fit_settings.h"

#include "stray/error.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray::cli {

fitting::ScatteringOptions fit_settings(const FitOptions& options) {
  using fitting::Mounting;
  fitting::ScatteringOptions settings{.order = options.order, .active = options.active};
  settings.tolerance = options.tolerance.value_or(settings.tolerance);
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
