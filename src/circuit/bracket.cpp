#include "circuit/bracket.h"

#include <fmt/core.h>

#include "stray/text.h"

namespace stray {

Bracket bracket_of(const Problem& problem, const Solution& by_integral) {
  return {
      view_from_ports(by_integral, wire_ports(problem, by_integral), problem.lumped_at).l_lumped,
      by_integral.error_estimate.l, by_integral.bounds_l_from_above};
}

std::optional<std::string> bracket_warning(const Bracket& bracket, const PortView& view,
                                           double error, const Wiring& wiring) {
  std::optional<std::string> warning;
  double most = error + bracket.error;
  for (int k = 0; k < wiring.ports.size(); ++k) {
    const double apart = std::abs(bracket.l_lumped(k, k) / view.l_lumped(k, k) - 1);
    if (!(apart > most)) continue;
    most = apart;
    warning = fmt::format(
        "the two engines' L of the port {} differ by {:.2g} %, which is more than their estimates. "
        "Take that difference as the error, or ask for a tighter `accuracy`.",
        quote(wiring.ports[k].name), 100 * apart);
  }
  return warning;
}

}  // namespace stray
