#include "stray/fitting/fit_scattering.h"

#include <fmt/core.h>

#include <algorithm>

#include "parts/conductors.h"
#include "parts/element.h"
#include "scattering/fit_verdict.h"
#include "scattering/network_fit.h"
#include "scattering/part_fit.h"
#include "scattering/scattering_problem.h"
#include "stray/detail/one_thread.h"
#include "stray/error.h"
#include "stray/units.h"

namespace stray::fitting {
namespace {

/// A band edge that was typed with the four digits of a message still includes its sample.
constexpr double band_edge_tolerance = 5e-4;

Network within_band(const Network& network, const ScatteringOptions& options) {
  const auto& frequencies = network.frequencies;
  if (network.values.empty() || network.values.size() != frequencies.size() || frequencies[0] < 0 ||
      std::ranges::adjacent_find(frequencies, std::greater_equal{}) != frequencies.end())
    throw InputError("a fit needs one matrix for each frequency, and frequencies that rise.");
  const double from = options.from.value_or(0), to = options.to.value_or(HUGE_VAL);
  Network band{network.parameter, {}, {}, network.references};
  for (size_t k = 0; k < frequencies.size(); ++k) {
    if (frequencies[k] >= from * (1 - band_edge_tolerance) &&
        frequencies[k] <= to * (1 + band_edge_tolerance))
      band.frequencies.push_back(frequencies[k]), band.values.push_back(network.values[k]);
  }
  if (band.values.empty())
    throw InputError(
        fmt::format("no sample lies in the band of --from and --to. The data reach from {} to {}.",
                    engineering(frequencies.front(), "Hz"), engineering(frequencies.back(), "Hz")));
  return band;
}

void check_request(const Network& network, const ScatteringOptions& options) {
  const auto& frequencies = network.frequencies;
  if (!(options.tolerance > 0)) throw InputError("the tolerance must be above zero.");
  if (options.r_dc && !(*options.r_dc > 0)) throw InputError("R at DC must be above zero.");
  const size_t ports = network.references.size();
  if ((options.mounting == Mounting::series && ports != 2) ||
      (options.mounting == Mounting::shunt && ports > 2))
    throw InputError(fmt::format("--part does not go with {} port{}. Leave it out.", ports,
                                 ports == 1 ? "" : "s"));
  const int most = std::min<int>(most_order, 2 * static_cast<int>(frequencies.size()) - 1);
  if (options.order && (*options.order < 1 || *options.order > most)) {
    throw InputError(
        fmt::format("{} frequencies allow an order from 1 to {}, not {}. Ask for less.",
                    frequencies.size(), most, *options.order));
  }
}

void complete_one_path(ScatteringFit& fit) {
  for (MatrixXcd& s : fit.data.values) s(0, 1) = s(1, 0), s(1, 1) = s(0, 0);
  fit.warnings.emplace_back(
      "S12 and S22 are zero, as in the files of an analyser that drives only port 1. The part is "
      "assumed to be symmetric: S12 = S21 and S22 = S11.");
}

/// One that is neither a two-terminal part nor a choke.
void fit_any_network(const ScatteringOptions& options, ScatteringFit& fit) {
  const bool asks_for_part = options.mounting.value_or(Mounting::none) != Mounting::none;
  if (const auto filled = options.active || options.sets_dc() || asks_for_part
                              ? std::nullopt
                              : filled_in_conductors(fit.data)) {
    fit_as_network(*filled, options, fit);
    fit.dc_paths = paths_of_conductors(*filled);
    return;
  }
  auto below = options.active ? std::nullopt : below_band(fit.data, options.r_dc);
  if (!below && !options.active && !options.r_dc) below = conductors_below_band(fit.data);
  const bool conducts = below && !below->paths.empty();
  if (asks_for_part || options.conducts == false || (options.sets_dc() && !conducts))
    throw InputError(
        "--dc and --part are for a passive part, choke or filter, and the data show none. Leave "
        "them out, or say with --part where a two-port's part lies.");
  fit_as_network(fit.data, options, fit, below ? &*below : nullptr);
}

}  // namespace

ScatteringFit fit_scattering(const Network& all, const ScatteringOptions& given) {
  ScatteringOptions options = given;
  if (options.r_dc) options.conducts.reset();
  const Network network = within_band(all, options);
  check_request(network, options);
  const OneThread for_small_products;
  ScatteringFit fit{convert(network, Parameter::s)};
  if (!options.active && is_one_path(fit.data)) complete_one_path(fit);
  const DataSurvey survey(fit.data);
  fit.quality = survey.quality;
  if (survey.is_active && !options.active) {
    throw InputError(fmt::format(
        "the data are active: at {} they give out {:.3g} times the power that goes in (a gain of "
        "{:.3g}).\nFor an amplifier, add --active. For a passive part, check the calibration, the "
        "de-embedding and the option line, or leave that band out with --from or --to.",
        engineering(fit.quality.gain_frequency, "Hz"), fit.quality.gain * fit.quality.gain,
        fit.quality.gain));
  }
  if (!fit_as_part(options, fit) && !fit_as_windings(options, fit)) fit_any_network(options, fit);
  refuse_poor_fit(fit, options);
  return fit;
}

}  // namespace stray::fitting
