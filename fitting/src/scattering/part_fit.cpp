#include "scattering/part_fit.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "parts/dc_trend.h"
#include "parts/figures.h"
#include "parts/windings.h"
#include "scattering/network_fit.h"

namespace stray::fitting {
namespace {

/// The data, with a sample at 0 Hz that they lack or that an option overrides.
Network with_dc(Network data, const MatrixXd& at_dc, const ScatteringOptions& options) {
  if (data.frequencies[0] > 0) {
    data.frequencies.insert(data.frequencies.begin(), 0);
    data.values.emplace(data.values.begin(), at_dc);
  } else if (options.sets_dc()) {
    data.values[0] = at_dc;
  }
  return data;
}

/// Fits down to DC along the lumped network of the lowest samples, if that is close to `at_dc`
/// there. A path to the reference may be only microohms, which the part's own fit resolves better.
void fit_with_trend(const MatrixXd& at_dc, const ScatteringOptions& options, ScatteringFit& fit) {
  constexpr double alike = 0.5;
  const auto below = below_band(fit.data, options.r_dc);
  const bool agrees = below && std::ranges::count(below->paths, -1, &DcPath::other) == 0 &&
                      (below->samples.values[0] - at_dc).norm() < alike;
  fit_as_network(with_dc(fit.data, at_dc, options), options, fit, agrees ? &*below : nullptr);
}

ScatteringFit fit_alone(const Element& element, Mounting mounting, const TwoTerminalFit& own,
                        const ScatteringFit& fit) {
  constexpr double poor_fit = 0.05, notable = 0.002;
  ScatteringFit alone = fit;
  const std::vector<double>& references = fit.data.references;
  set_model(scattering_model(own.impedance, mounting, references, element.frequencies(0),
                             fit.data.frequencies.back()),
            alone);
  alone.passive = alone.reciprocal = true;
  alone.before_enforcement = {alone.rms_error, 1};
  alone.errors_by_order = own.errors_by_order;
  alone.part = describe_part(
      element, mounting, own.r_dc(), [&](double f) { return own.impedance.at(f)(0, 0); },
      alone.warnings);
  alone.part->impedance = own.impedance;
  double left_out = 0;
  for (const MatrixXcd& s : fit.data.values)
    left_out = std::max(left_out, beside_element(s, mounting, references));
  if (left_out > notable + 4 * fit.quality.noise)
    alone.warnings.push_back(
        fmt::format("the model is the part alone. What else the data hold, as pads or a fixture, "
                    "changes S by up to {:.2g}; `--part none` keeps it.",
                    left_out));
  if (element.z.size() < few_samples && 2 * own.order > element.z.size())
    alone.warnings.push_back(fmt::format(
        "the data have only {} frequenc{}, so the model is the simplest circuit that follows them. "
        "Sample more densely if the part may resonate, or has a skin effect, elsewhere.",
        element.z.size(), element.z.size() == 1 ? "y" : "ies"));
  if (alone.warnings.size() == fit.warnings.size() &&
      alone.rms_error > poor_fit + 3 * fit.quality.noise)
    alone.warnings.push_back(fmt::format(
        "the rms error is {:.2g}, from samples that show no clear impedance and were left out. "
        "`--part none` fits them too.",
        alone.rms_error));
  return alone;
}

/// At higher frequencies, the rest of the network may outweigh the element.
Element lowest_decades(Element element) {
  constexpr double span = 30;
  const Index count =
      std::max<Index>((element.frequencies.array() < span * element.frequencies(0)).count(),
                      std::min<Index>(few_samples, element.z.size()));
  element.frequencies.conservativeResize(count), element.z.conservativeResize(count),
      element.noise.conservativeResize(count);
  return element;
}

}  // namespace

bool fit_as_part(const ScatteringOptions& options, ScatteringFit& fit) {
  const Network& data = fit.data;
  if (options.active || data.frequencies.back() == 0) return false;
  const Recognition found =
      options.mounting ? Recognition{*options.mounting, true} : recognise(data, fit.quality.noise);
  const Mounting mounting = found.mounting;
  const bool is_alone = found.is_alone;
  if (mounting == Mounting::none) return false;
  const Element element = element_of(data, mounting);
  if (element.z.size() <
      std::min<Index>(few_samples, std::ssize(data.values) - (element.at_dc ? 1 : 0)))
    return false;
  // A few samples do not show which of several elements dominates.
  if (!is_alone && element.z.size() < few_samples) return false;
  ScatteringOptions own_options = options;
  if (!is_alone || options.order > most_part_order) own_options.order.reset();
  const auto own = fit_by_trend(is_alone ? element : lowest_decades(element), own_options);
  if (!own) return false;
  const bool is_asked_for = options.mounting || options.sets_dc();
  const bool has_trend =
      !is_alone || is_asked_for || data.frequencies.back() >= 10 * element.frequencies(0);

  std::optional<ScatteringFit> alone;
  if (is_alone && own_options.order == options.order) {
    alone = fit_alone(element, mounting, *own, fit);
    // A one-port that it does not follow may be anything, such as an antenna at the end of a cable.
    if (is_asked_for || data.references.size() > 1 || alone->part->max_error < 0.01) {
      if (has_trend && !options.sets_dc() && !options.order &&
          alone->warnings.size() == fit.warnings.size())
        refuse_hidden_resistance(element, *own);
      fit = std::move(*alone);
      return true;
    }
  }
  const MatrixXd at_dc = scattering_of(own->r_dc(), mounting, data.references).real();
  if (has_trend && !is_asked_for) {
    fit_with_trend(at_dc, options, fit);
  } else {
    fit_as_network(has_trend ? with_dc(data, at_dc, options) : data, options, fit);
  }
  const auto impedance = [&](double f) {
    return impedance_of(fit.model.at(f), mounting, data.references);
  };
  const double r_dc = std::isinf(own->r_dc()) ? HUGE_VAL : impedance(0).real();
  const Part part = describe_part(element, mounting, r_dc, impedance, fit.warnings);
  if (has_trend) fit.part = part;
  if (alone && part.max_error > 0.7 * alone->part->max_error) fit = std::move(*alone);
  return true;
}

bool fit_as_windings(const ScatteringOptions& options, ScatteringFit& fit) {
  if (options.active || options.mounting == Mounting::none || options.conducts == false)
    return false;
  const auto windings = find_windings(fit.data);
  if (!windings || windings->leakage.z.size() < few_samples) return false;
  std::optional<double> r_dc = options.r_dc;
  if (!r_dc) {
    const auto leakage = fit_two_terminal(windings->leakage, {.conducts = true});
    if (!leakage) return false;
    r_dc = leakage->r_dc();
  }
  fit_with_trend(windings->at_dc(*r_dc, fit.data.references[0]), options, fit);
  fit.winding_resistance =
      fit.dc_paths && !fit.dc_paths->empty() ? fit.dc_paths->front().resistance : r_dc;
  return true;
}

}  // namespace stray::fitting
