#include "scattering/network_fit.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "parts/two_terminal.h"
#include "scattering/scattering_passivity.h"

namespace stray::fitting {
namespace {

struct Errors {
  double rms = 0, largest = 0;
};

Errors errors_of(const RationalModel& model, const Network& data) {
  Errors errors;
  for (size_t k = 0; k < data.values.size(); ++k) {
    const MatrixXd squares = (model.at(data.frequencies[k]) - data.values[k]).cwiseAbs2();
    errors.rms += squares.mean() / static_cast<double>(data.values.size());
    errors.largest = std::max(errors.largest, squares.maxCoeff());
  }
  return {std::sqrt(errors.rms), std::sqrt(errors.largest)};
}

void add_warnings(const ScatteringOptions& options, ScatteringFit& fit) {
  const Network& data = fit.data;
  const auto warn = [&](std::string text) { fit.warnings.push_back(std::move(text)); };
  if (!fit.passive) warn("the model is not passive: a transient may grow without bound.");
  if (std::ssize(data.values) < std::max(few_samples, fit.model.order())) {
    warn(fmt::format("{} frequencies say little about what lies between them. Sample more densely.",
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

/// With the resistance that the model has in each, while the other ports are open.
std::vector<DcPath> paths_in(const ScatteringFit& fit, std::vector<DcPath> paths) {
  // A conductance of this share of the reference's gives each port a voltage.
  constexpr double anchor = 1e-9;
  const auto ports = fit.model.ports();
  const MatrixXd s = (1 - anchor) * fit.model.at(0).real(), one = MatrixXd::Identity(ports, ports);
  for (DcPath& path : paths) {
    VectorXd current = std::sqrt(fit.data.references[path.port]) * one.col(path.port);
    if (path.other >= 0)
      current -= std::sqrt(fit.data.references[path.other]) * one.col(path.other);
    path.resistance = current.dot(lu_solve(one - s, (one + s) * current).col(0));
  }
  return paths;
}

/// Completes `fit`, and returns its model.
Expansion fit_with_poles(const ScatteringProblem& problem, const PoleSet& poles,
                         const ScatteringOptions& options, ScatteringFit& fit) {
  Expansion model = poles.fit.best;
  fit.before_enforcement = {errors_of(model.model(problem.unit), fit.data).rms, peak_gain(model)};
  if (!options.active) model = passive_scattering(problem, poles, options.order.has_value());
  set_model(model.model(problem.unit), fit);
  fit.passive = is_passive(model);
  fit.reciprocal = problem.entries.symmetric();
  fit.errors_by_order = poles.errors_by_order;
  add_warnings(options, fit);
  if (poles.hit_order_limit && fit.rms_error > std::max(options.tolerance, 3 * fit.quality.noise)) {
    fit.warnings.push_back(fmt::format(
        "the search stopped at the highest order that it tries for {} ports and {} frequencies, "
        "short of the tolerance. --order may ask for more.",
        fit.model.ports(), fit.data.values.size()));
  }
  return model;
}

Expansion fit_problem(const ScatteringProblem& problem, const ScatteringOptions& options,
                      ScatteringFit& fit) {
  return fit_with_poles(
      problem, options.order ? poles_of_order(problem, *options.order) : automatic_poles(problem),
      options, fit);
}

/// The poles of the `passive` model of the band alone, and one more for each half decade below it.
/// That model guides the fit above the band, which leaves little passivity to enforce.
PoleSet with_slow_poles(const ScatteringProblem& problem, const Expansion& passive,
                        const ScatteringFit& plain) {
  // Chosen. A weaker guide leaves gains that the enforcement may fail to remove, and one that is
  // thirty times stronger costs accuracy in the band.
  constexpr double guide_strength = 30;
  Poles poles = passive.poles;
  for (const double share : {0.5, 0.15, 0.05})
    poles.emplace_back(-share * plain.data.frequencies.front() / plain.data.frequencies.back());
  PoleSet set = relocated(problem, std::move(poles), guide_strength * plain.rms_error, 0, &passive);
  set.errors_by_order = plain.errors_by_order;
  return set;
}

void fit_down_to_dc(const Network& samples, const BelowBand& below,
                    const ScatteringOptions& options, ScatteringFit& fit) {
  // Chosen: how much larger the error may be than the tolerance, the noise, and the plain fit's.
  constexpr double over_tolerance = 10, over_noise = 1.5, kept_at_dc = 1e-6;
  const double over_plain_fit = options.order ? 1.05 : 2;
  ScatteringFit extended = fit;
  // Noise-free data of a lumped circuit often determine all of it, with fewer poles.
  const bool may_suffice = fit.quality.noise < options.tolerance;
  const Expansion plain =
      may_suffice ? fit_problem(ScatteringProblem(samples, options), options, fit) : Expansion{};
  if (may_suffice && !options.r_dc && below.is_followed_by(fit.model)) {
    fit.dc_paths = paths_in(fit, below.paths);
    return;
  }

  // Chosen. With more poles, the search is not repeated, and the enforcement of passivity stops at
  // about the error that it reached for the plain fit.
  constexpr int many_poles = 50;
  ScatteringProblem problem(fit.data, options, &below);
  if (fit.model.order() > many_poles && !options.order) {
    problem.aim = std::max(problem.aim, over_plain_fit * fit.rms_error);
    fit_with_poles(problem, with_slow_poles(problem, plain, fit), options, extended);
  } else {
    fit_problem(problem, options, extended);
  }
  extended.dc_paths = below.paths;
  const double enough = std::max((options.order ? 1 : over_tolerance) * options.tolerance,
                                 over_noise * fit.quality.noise);
  // If passivity needs a model to be scaled down, that moves its value at DC.
  const auto error_at_dc = [&](const ScatteringFit& own) {
    return (own.model.at(0) - below.samples.values[0]).norm();
  };
  const bool is_inaccurate = extended.rms_error > enough && !options.r_dc;
  if (is_inaccurate || error_at_dc(extended) > std::min(kept_at_dc, below.uncertainty)) {
    if (!may_suffice) fit_as_network(samples, options, fit);
    if (is_inaccurate && extended.rms_error > over_plain_fit * fit.rms_error) return;
    if (error_at_dc(fit) < error_at_dc(extended)) return;
  }
  fit = std::move(extended);
}

}  // namespace

void set_model(RationalModel model, ScatteringFit& fit) {
  const Errors errors = errors_of(model, fit.data);
  fit.model = std::move(model), fit.rms_error = errors.rms, fit.max_error = errors.largest;
}

void fit_as_network(const Network& samples, const ScatteringOptions& options, ScatteringFit& fit,
                    const BelowBand* below) {
  if (below) return fit_down_to_dc(samples, *below, options, fit);
  fit_problem(ScatteringProblem(samples, options), options, fit);
}

}  // namespace stray::fitting
