#include "stray/fitting/fit_scattering.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "scattering/scattering_passivity.h"
#include "stray/detail/one_thread.h"
#include "stray/error.h"
#include "stray/units.h"

namespace stray::fitting {
namespace {

struct Errors {
  double rms = 0, largest = 0;
};

Errors errors_of(const ScatteringProblem& problem, const Expansion& model, const Network& data) {
  const Eigen::MatrixXcd fitted = model.sampled(problem.omega);
  Errors errors;
  for (Eigen::Index k = 0; k < fitted.rows(); ++k) {
    const Eigen::MatrixXd squares =
        (problem.entries.unpack(fitted.row(k).transpose()) - data.values[k]).cwiseAbs2();
    errors.rms += squares.mean() / static_cast<double>(fitted.rows());
    errors.largest = std::max(errors.largest, squares.maxCoeff());
  }
  return {std::sqrt(errors.rms), std::sqrt(errors.largest)};
}

void check_request(const Network& network, const ScatteringOptions& options) {
  const auto& frequencies = network.frequencies;
  if (network.values.empty() || network.values.size() != frequencies.size() || frequencies[0] < 0 ||
      std::ranges::adjacent_find(frequencies, std::greater_equal{}) != frequencies.end())
    throw InputError("a fit needs one matrix for each frequency, and frequencies that rise.");
  if (!(options.tolerance > 0)) throw InputError("the tolerance must be above zero.");
  const int most = std::min<int>(most_order, 2 * static_cast<int>(frequencies.size()) - 1);
  if (options.order && (*options.order < 1 || *options.order > most)) {
    throw InputError(
        fmt::format("{} frequencies allow an order from 1 to {}, not {}. Ask for less.",
                    frequencies.size(), most, *options.order));
  }
}

void add_warnings(const ScatteringOptions& options, ScatteringFit& fit) {
  const Network& data = fit.data;
  const auto warn = [&](std::string text) { fit.warnings.push_back(std::move(text)); };
  if (!fit.passive) warn("the model is not passive: a transient may grow without bound.");
  if (std::ssize(data.values) < std::max(8, fit.model.order())) {
    warn(fmt::format("{} frequencies say little of what lies between them. Sample more densely.",
                     data.values.size()));
  }
  if (fit.rms_error > std::max({0.01, options.tolerance, 3 * fit.quality.noise})) {
    warn(fmt::format("the rms error is {:.2g}. The data may be undersampled, or not causal{}.",
                     fit.rms_error, options.order ? ", or need a higher order" : ""));
  }
  if (data.frequencies.front() > 0) return;
  const double shift = (fit.model.at(0) - data.values.front()).real().cwiseAbs().maxCoeff();
  if (shift > 1e-9) warn(fmt::format("passivity moved the point at DC by {:.2g}.", shift));
}

}  // namespace

ScatteringFit fit_scattering(const Network& network, const ScatteringOptions& options) {
  check_request(network, options);
  const OneThread for_small_products;
  ScatteringFit fit{convert(network, Parameter::s)};
  const ScatteringProblem problem(fit.data, options);
  fit.quality = problem.quality;
  if (problem.truly_active && !options.active) {
    throw InputError(fmt::format(
        "the data are active: at {} they give out {:.3g} times the power that goes in (a gain of "
        "{:.3g}).\nFor an amplifier, add --active. For a passive part, check the calibration, the "
        "de-embedding and the option line.",
        engineering(fit.quality.gain_frequency, "Hz"), fit.quality.gain * fit.quality.gain,
        fit.quality.gain));
  }
  const PoleSet poles =
      options.order ? poles_of_order(problem, *options.order) : automatic_poles(problem);
  Expansion model = poles.fit.best;
  fit.before_enforcement = {errors_of(problem, model, fit.data).rms, peak_gain(model)};
  if (!options.active) model = passive_scattering(problem, poles, options.order.has_value());
  const Errors errors = errors_of(problem, model, fit.data);
  fit.model = model.model(problem.unit);
  fit.rms_error = errors.rms;
  fit.max_error = errors.largest;
  fit.passive = is_passive(model);
  fit.reciprocal = problem.entries.symmetric();
  add_warnings(options, fit);
  if (poles.hit_order_limit && fit.rms_error > std::max(options.tolerance, 3 * fit.quality.noise)) {
    fit.warnings.push_back(fmt::format(
        "the search stopped at the highest order that it tries for {} ports and {} frequencies, "
        "short of the tolerance. --order may ask for more.",
        fit.model.ports(), fit.data.values.size()));
  }
  return fit;
}

}  // namespace stray::fitting
