#include "scattering/fit_verdict.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "parts/two_terminal.h"
#include "stray/error.h"
#include "stray/units.h"

namespace stray::fitting {
namespace {

/// A fit is refused beyond these errors: the overall rms in S, that of one entry over a twentieth
/// of the samples, and that in the impedance of a part. Chosen to be above what slightly non-causal
/// data cause.
constexpr double worst_rms_error = 0.05, worst_local_error = 0.25, worst_part_error = 0.1;

/// Neighbouring samples of S that differ by this much turn by 60° or more.
constexpr double largest_resolved_step = 1;

/// The largest rms error of one entry over the samples from each one on.
std::vector<double> local_errors(const ScatteringFit& fit, size_t window) {
  const Network& data = fit.data;
  std::vector<MatrixXd> squares;
  std::vector<double> errors;
  MatrixXd sum = MatrixXd::Zero(fit.model.ports(), fit.model.ports());
  for (size_t k = 0; k < data.values.size(); ++k) {
    sum += squares.emplace_back((fit.model.at(data.frequencies[k]) - data.values[k]).cwiseAbs2());
    if (k + 1 < window) continue;
    errors.push_back(std::sqrt(std::max(sum.maxCoeff(), 0.0) / static_cast<double>(window)));
    sum -= squares[k + 1 - window];
  }
  return errors;
}

double step_to(const Network& data, size_t sample) {
  return (data.values[sample] - data.values[sample - 1]).cwiseAbs().maxCoeff();
}

/// The first sample that is far from the one before it, or the number of samples.
size_t first_unresolved(const Network& data, double largest_step) {
  size_t k = 1;
  while (k < data.values.size() && step_to(data, k) < largest_step) ++k;
  return k;
}

/// As it can be typed after an option.
std::string typed(double frequency) {
  std::string text = engineering(frequency, "Hz");
  std::erase(text, ' ');
  return text;
}

/// The wider side of the band that leaves out `trouble`, with a margin.
std::string band_without(double trouble, const std::vector<double>& frequencies) {
  constexpr double margin = 1.5;
  const auto below = std::ranges::lower_bound(frequencies, trouble / margin) - frequencies.begin(),
             above = frequencies.end() - std::ranges::upper_bound(frequencies, trouble * margin);
  if (std::max(below, above) < few_samples) return "--from and --to";
  return below >= above ? "--to " + typed(trouble / margin) : "--from " + typed(trouble * margin);
}

/// Where the samples jump, a model with about a pole for each passes through them, whatever lies
/// between them.
bool follows_only_samples(const ScatteringFit& fit) {
  constexpr double most_poles_per_sample = 0.85;
  constexpr int fewest_jumps = 4;
  const Network& data = fit.data;
  const size_t first = first_unresolved(data, largest_resolved_step);
  size_t last = first;
  int jumps = 0, poles = 0;
  for (size_t k = first; k < data.values.size(); ++k) {
    if (step_to(data, k) >= largest_resolved_step) last = k, ++jumps;
  }
  if (jumps < fewest_jumps) return false;
  for (const Complex pole : fit.model.poles) {
    const double frequency = pole.imag() / (2 * std::numbers::pi);
    if (frequency > data.frequencies[first - 1] && frequency < data.frequencies[last]) poles += 2;
  }
  const auto samples = static_cast<int>(last - first + 1);
  return 3 * jumps >= samples && poles > most_poles_per_sample * samples;
}

[[noreturn]] void refuse_fit(const ScatteringFit& fit, const std::string& cause_and_cure) {
  // If the search found no useful poles, the data need about one for each sample.
  constexpr int most_advised_order = 100;
  const auto count = static_cast<int>(fit.data.values.size());
  const int order = fit.model.order() > 0 ? std::min(fit.model.order(), 2 * count - 1)
                                          : std::min(count, most_advised_order);
  throw InputError(
      fmt::format("{} To have a fit written whatever its error, give its order, as in --order {}.",
                  cause_and_cure, order));
}

[[noreturn]] void refuse_undersampled(const ScatteringFit& fit, const std::string& head) {
  const size_t unresolved = first_unresolved(fit.data, largest_resolved_step);
  const double last = fit.data.frequencies[unresolved - 1];
  refuse_fit(fit,
             fmt::format("{} From {} on, the samples are too few to follow the phase.\nSave more "
                         "frequencies{}.",
                         head, engineering(last, "Hz"),
                         unresolved < few_samples
                             ? ""
                             : ", or fit only the band below, with --to " + typed(last)));
}

[[noreturn]] void refuse_misfit(const ScatteringFit& fit, const std::string& error, double where) {
  const std::vector<double>& frequencies = fit.data.frequencies;
  const std::string head =
      fmt::format("no model that was tried follows the data: the best is off by {} near {}.", error,
                  engineering(where, "Hz"));
  const size_t unresolved = first_unresolved(fit.data, largest_resolved_step);
  if (unresolved == frequencies.size() || frequencies[unresolved - 1] > 2 * where)
    refuse_fit(fit,
               fmt::format("{} The data may be active or not causal there, as a fixture or a "
                           "wrong sign makes them.\nCheck the calibration and the headings, or "
                           "fit only the band that you need, with {}.",
                           head, band_without(where, frequencies)));
  refuse_undersampled(fit, head);
}

}  // namespace

void refuse_poor_fit(const ScatteringFit& fit, const ScatteringOptions& options) {
  if (options.order) return;
  const std::vector<double>& frequencies = fit.data.frequencies;
  const bool is_part = fit.part && fit.part->impedance;
  // A loose tolerance asks for a rough fit.
  const double leniency = std::max(1.0, 2 * options.tolerance / worst_rms_error);
  if (is_part && fit.part->sustained_error > leniency * worst_part_error)
    refuse_misfit(fit, fmt::format("{:.0f} % of the impedance", 100 * fit.part->sustained_error),
                  fit.part->sustained_error_frequency);
  const size_t window = std::min(frequencies.size(), std::max<size_t>(3, frequencies.size() / 20));
  const std::vector<double> errors = local_errors(fit, window);
  const auto worst = std::ranges::max_element(errors);
  if (*worst > leniency * worst_local_error || fit.rms_error > leniency * worst_rms_error)
    refuse_misfit(fit, fmt::format("{:.2g} rms in S", *worst),
                  frequencies[worst - errors.begin() + window / 2]);
  if (follows_only_samples(fit))
    refuse_undersampled(fit, "the data do not determine a model between their samples.");

  // Any few samples have a model that passes through them. It counts only if they change slowly.
  const auto count = static_cast<int>(frequencies.size());
  if (is_part || fit.dc_paths || count >= few_samples || 2 * fit.model.order() <= count) return;
  if (count == 1 || first_unresolved(fit.data, largest_resolved_step / 2) < frequencies.size())
    refuse_fit(
        fit,
        fmt::format("{} too few to determine a model of this network.\nSave a sweep with "
                    "more frequencies.",
                    count == 1 ? "one frequency is" : fmt::format("{} frequencies are", count)));
}

}  // namespace stray::fitting
