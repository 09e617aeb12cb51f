#include "driver/validity.h"

#include <fmt/core.h>

#include "problem/constants.h"
#include "stray/text.h"

namespace stray {

std::string megahertz(double frequency) {
  return fmt::format("{:g} MHz", *to_number(fmt::format("{:.2e}", frequency / 1e6)));
}

std::optional<std::string> electrically_large(const Problem& problem, double size) {
  const bool mqs = problem.physics == Physics::mqs;
  const double limit = light_speed / (size * (mqs ? 10 : 4));
  if (top_frequency(problem) <= limit) return std::nullopt;
  const char* cure = mqs ? "Use `physics: darwin` there."
                     : problem.board
                         ? "Read their peaks there as upper bounds, or end `frequencies` lower."
                         : "Use `physics: full-wave` there.";
  return fmt::format(
      "above {} the structure, {:.3g} {} across, is larger than a {} of the wavelength, and {} {}",
      megahertz(limit), size / problem.unit, problem.unit_name, mqs ? "tenth" : "quarter",
      mqs ? "`physics: mqs` leaves out its capacitance."
          : "`physics: darwin` leaves out radiation, so resonances are too sharp.",
      cure);
}

}  // namespace stray
