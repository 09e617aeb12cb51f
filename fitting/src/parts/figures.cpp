#include "parts/figures.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "parts/two_terminal.h"
#include "stray/units.h"

namespace stray::fitting {
namespace {

using Impedance = std::function<Complex(double)>;

/// The errors in |Z| and in R that draw a warning. R counts where it is this share of |Z|.
constexpr double most_error = 0.03, most_resistance_error = 0.2, visible_resistance = 0.003;

/// The largest error that three neighbouring samples share, and its place. A single outlier is a
/// fault of the data.
std::pair<double, size_t> sustained(const std::vector<double>& errors) {
  const auto largest = std::ranges::max_element(errors);
  if (errors.size() < 3) return {*largest, largest - errors.begin()};
  std::pair<double, size_t> worst{0, 0};
  for (size_t k = 1; k + 1 < errors.size(); ++k)
    worst = std::max(worst, {std::min({errors[k - 1], errors[k], errors[k + 1]}), k});
  return worst;
}

void judge(const Element& element, Part& part, std::vector<std::string>& warnings) {
  std::vector<double> whole, real;
  for (Index k = 0; const Complex z : part.data) {
    const Complex error = part.model[k] - z;
    const double noise = 3 * element.noise(k++) * std::abs(z);
    whole.push_back((std::abs(error) - noise) / std::abs(z));
    real.push_back((std::abs(error.real()) - noise) /
                   std::max(std::abs(z.real()), visible_resistance * std::abs(z)));
  }
  part.max_error = std::max(std::ranges::max(whole), 0.0);
  const auto warn = [&](const char* what, double error, size_t k, const auto& part_of) {
    warnings.push_back(fmt::format(
        "the model's {} departs from the data's by {:.0f} % at {}: it is {}, against {}. No "
        "passive part of this order has these data. Check the fixture's compensation there, or "
        "leave that band out with --from or --to.",
        what, 100 * error, engineering(part.frequencies[k], "Hz"),
        engineering(part_of(part.model[k]), "Ω"), engineering(part_of(part.data[k]), "Ω")));
  };
  const auto [largest, where] = sustained(whole);
  part.sustained_error = largest, part.sustained_error_frequency = part.frequencies[where];
  if (largest > most_error)
    return warn("impedance", largest, where, [](Complex z) { return std::abs(z); });
  if (const auto [error, k] = sustained(real); error > most_resistance_error)
    warn("resistance", error, k, [](Complex z) { return z.real(); });
}

/// Where X first changes its sign.
std::optional<double> first_resonance(const Part& part, const Impedance& impedance) {
  const auto is_as_first = [&](Complex z) { return (z.imag() > 0) == (part.model[0].imag() > 0); };
  const auto turn = std::ranges::find_if_not(part.model, is_as_first) - part.model.begin();
  if (turn == std::ssize(part.model)) return std::nullopt;
  double low = part.frequencies[turn - 1], high = part.frequencies[turn];
  for (int step = 0; step < 40; ++step) {
    const double middle = (low + high) / 2;
    (is_as_first(impedance(middle)) ? low : high) = middle;
  }
  return low;
}

void add_reactances(const Impedance& impedance, bool blocks, Part& part) {
  const double omega = 2 * std::numbers::pi * part.frequencies[0];
  const Complex first = part.model[0];
  part.self_resonance = first_resonance(part, impedance);
  const double resonance = 2 * std::numbers::pi * part.self_resonance.value_or(HUGE_VAL),
               detuning = 1 - std::pow(omega / resonance, 2);
  if (first.imag() > 0 && blocks) {
    // The data start above the series resonance, so only the model shows C.
    constexpr double far_below = 1e-3;
    const double x = impedance(far_below * part.frequencies[0]).imag();
    if (x < 0) part.capacitance = -1 / (far_below * omega * x);
    part.inductance = (first.imag() + (x < 0 ? -far_below * x : 0)) / omega * detuning;
  } else if (first.imag() > 0) {
    part.inductance = first.imag() / omega * detuning;
    if (part.self_resonance) part.capacitance = 1 / (resonance * resonance * *part.inductance);
  } else if (!blocks) {
    part.capacitance = (1.0 / first).imag() / omega;
  } else if (first.imag() < 0) {
    part.capacitance = -detuning / (omega * first.imag());
    if (!part.self_resonance) return;
    const Complex rise =
        impedance(1.001 * *part.self_resonance) - impedance(0.999 * *part.self_resonance);
    part.inductance = rise.imag() / (0.004 * resonance);
  }
}

}  // namespace

Part describe_part(const Element& element, Mounting mounting, double r_dc,
                   const Impedance& impedance, std::vector<std::string>& warnings) {
  Part part{.mounting = mounting,
            .frequencies = {element.frequencies.begin(), element.frequencies.end()},
            .data = {element.z.begin(), element.z.end()},
            .r_dc = r_dc};
  for (const double frequency : part.frequencies) part.model.push_back(impedance(frequency));
  judge(element, part, warnings);
  const bool blocks = std::isinf(r_dc) || seems_to_block(element);
  add_reactances(impedance, blocks, part);
  const Complex admittance = 1.0 / part.data[0];
  if (blocks && admittance.imag() > 0)
    part.least_leakage =
        1 / (std::max(admittance.real(), 0.0) + (element.noise(0) + 1e-9) * std::abs(admittance));
  part.esr = HUGE_VAL;
  for (size_t k = 0; k < part.model.size(); ++k) {
    const double frequency = part.frequencies[k], r = part.model[k].real(),
                 quality = std::abs(part.model[k].imag()) / r;
    if (r < part.esr) part.esr = r, part.esr_frequency = frequency;
    if (frequency < part.self_resonance.value_or(HUGE_VAL) && quality > part.quality)
      part.quality = quality, part.quality_frequency = frequency;
  }
  if (blocks && part.self_resonance)
    part.esr = impedance(*part.self_resonance).real(), part.esr_frequency = *part.self_resonance;
  return part;
}

}  // namespace stray::fitting
