#include "parts/dc_trend.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "stray/error.h"
#include "stray/units.h"

namespace stray::fitting {
namespace {

/// The skin effect raises R with the root of the frequency, and a core's loss faster. Chosen
/// between the two.
constexpr double steepest_skin_effect = 0.7;

/// The first sample at or above `ratio` times the lowest frequency, or the last.
Index sample_at(const Element& element, double ratio) {
  const auto above = std::ranges::lower_bound(element.frequencies, ratio * element.frequencies(0));
  return std::min(above - element.frequencies.begin(), element.z.size() - 1);
}

/// X = ωL − 1/ωC makes X/ω rise and then level off, whereas a conductor's falls. So does B/ω above
/// a parallel resonance.
bool starts_above_resonance(const Element& element) {
  const auto apparent = [&](double ratio) {
    const Index k = sample_at(element, ratio);
    return (element.z(0).imag() > 0 ? element.z(k) : 1.0 / element.z(k)).imag() /
           element.frequencies(k);
  };
  const double rise = apparent(2) - apparent(1);
  return rise > element.noise(0) * apparent(2) && rise > apparent(4) - apparent(2);
}

/// Whether R at DC is lost in the noise, or rests on how the loss goes on below the first sample.
bool is_extrapolated(const Element& element, const TwoTerminalFit& fit) {
  if (fit.r_dc() < element.noise(0) * std::abs(element.z(0))) return true;
  // The data of a lumped circuit are met exactly by its own order, and then determine all of it.
  constexpr double sudden_gain = 30, near_band_edge = 3;
  const auto own = std::ranges::find(fit.errors_by_order, fit.order, &OrderError::order);
  if (own != fit.errors_by_order.begin() && own[-1].error > sudden_gain * own->error) return false;
  return std::ranges::any_of(fit.impedance.poles, [&](Complex pole) {
    return std::abs(pole) < near_band_edge * 2 * std::numbers::pi * element.frequencies(0);
  });
}

}  // namespace

std::optional<TwoTerminalFit> fit_by_trend(const Element& element,
                                           const ScatteringOptions& options) {
  auto fit = fit_two_terminal(element, options);
  if (!fit || options.sets_dc() || element.at_dc || !starts_above_resonance(element)) return fit;
  ScatteringOptions opposite = options;
  opposite.conducts = std::isinf(fit->r_dc());
  auto other = fit_two_terminal(element, opposite);
  return other && other->score < fit->score / 2 ? other : fit;
}

void refuse_hidden_resistance(const Element& element, const TwoTerminalFit& fit) {
  const Index later = sample_at(element, 3);
  const double lowest = element.frequencies(0), ratio = element.frequencies(later) / lowest;
  const Complex first = fit.impedance.at(lowest)(0, 0);
  const double growth = fit.impedance.at(ratio * lowest)(0, 0).real() / first.real();
  if (element.at_dc || std::isinf(fit.r_dc()) || element.z.size() < few_samples ||
      first.imag() <= 0 || growth <= std::pow(ratio, steepest_skin_effect) ||
      first.real() < 3 * element.noise(0) * std::abs(first))
    return;
  if (fit.r_dc() > first.real() / 2 || !is_extrapolated(element, fit)) return;
  throw InputError(fmt::format(
      "the data do not show the part's resistance at DC. At their lowest frequency, {}, R is {} "
      "and still falls steeply, as a core's loss does.\nGive the data sheet's value, as in --dc "
      "45m. If no direct current flows, --dc short accepts a guess.",
      engineering(lowest, "Hz"), engineering(first.real(), "Ω")));
}

}  // namespace stray::fitting
