#include "scattering/scattering_problem.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/sample_noise.h"
#include "scattering/gain_limiter.h"

namespace stray::fitting {
namespace {

/// Chosen. Calibration errors and a solver's truncation stay below this gain.
constexpr double slightly_active = 1.05;

/// Chosen. Within this distance of a short or an open circuit, a sample's error counts relative to
/// its distance.
constexpr double near_singular = 0.05;

double top_of(const Network& data) {
  return data.frequencies.back() > 0 ? data.frequencies.back() : 1;
}

VectorXd relative_frequencies(const Network& data) {
  return VectorXd::Map(data.frequencies.data(), std::ssize(data.frequencies)) / top_of(data);
}

/// How near the nearest mode is to a short or an open circuit: about 2 Z/R or 2 R/Z. A mode that is
/// exactly one, as in a part that lies only in series, does not count.
double distance_from_singular(const MatrixXcd& s, double noise) {
  const double floor = std::max(1e-9, 3 * noise * std::sqrt(static_cast<double>(s.rows())));
  double distance = 1;
  for (const double sign : {1.0, -1.0}) {
    for (const double value : singular_values(MatrixXcd::Identity(s.rows(), s.cols()) + sign * s)) {
      if (value > floor) distance = std::min(distance, value);
    }
  }
  return distance;
}

/// Weights that keep a small impedance or admittance relatively accurate, as far as its noise
/// allows. `noise` is samples × entries, and `level` the error that a weight of 1 aims at.
MatrixXd weights_for(const Network& data, const MatrixXd& noise, double level) {
  constexpr Index most_separate_entries = 4;
  const MatrixXd noises =
      noise.cols() <= most_separate_entries ? noise : MatrixXd(noise.rowwise().mean());
  MatrixXd weights(noises.rows(), noises.cols());
  for (Index k = 0; k < weights.rows(); ++k) {
    const double quietest = noises.row(k).minCoeff();
    const double wanted =
        quietest > level ? 1 : near_singular / distance_from_singular(data.values[k], quietest);
    weights.row(k) = (level / (noises.row(k).array() + 1e-6 * level)).min(wanted).max(1);
  }
  const bool alike =
      (weights.rowwise().maxCoeff().array() <= 3 * weights.rowwise().minCoeff().array()).all();
  return alike ? MatrixXd(weights.rowwise().minCoeff()) : weights;
}

/// Principal component analysis of the entries. The weakest components are summed into a few
/// responses, which keeps their poles visible at a fixed cost.
MatrixXd principal_combinations(const MatrixXd& weighted, double negligible) {
  constexpr Index kept = 8, folds = 4;
  const bool wide = weighted.cols() > weighted.rows();
  const auto [squares, vectors] = symmetric_eigenpairs(
      wide ? MatrixXd(weighted * weighted.transpose()) : MatrixXd(weighted.transpose() * weighted));
  MatrixXd mixing = MatrixXd::Zero(vectors.rows(), kept + folds);
  Index used = 0;
  for (Index k = squares.size() - 1; k >= 0; --k, ++used) {
    if (used > 0 && squares(k) < std::max(negligible, 1e-15 * squares.maxCoeff())) break;
    mixing.col(used < kept ? used : kept + used % folds) +=
        vectors.col(k) / (wide ? std::sqrt(std::max(squares(k), 1e-300)) : 1);
  }
  mixing.conservativeResize(Eigen::NoChange, std::min(used, kept + folds));
  return wide ? MatrixXd(weighted.transpose() * mixing) : mixing;
}

}  // namespace

DataSurvey::DataSurvey(const Network& data) {
  const Index ports = data.values.front().rows(), samples = std::ssize(data.values);
  noise = sample_noise(relative_frequencies(data), Entries(ports, false).pack_rows(data.values));
  quality.noise = std::sqrt(median(noise.cwiseAbs2().rowwise().mean()));
  const double threshold = slightly_active + 4 * quality.noise * std::sqrt(ports);
  Index beyond = 0;
  double excess = 0, asymmetry = 0;
  for (Index k = 0; k < samples; ++k) {
    const VectorXd gains = singular_values(data.values[k]);
    if (gains(0) > quality.gain)
      quality.gain = gains(0), quality.gain_frequency = data.frequencies[k];
    quality.active_samples += gains(0) > 1 + 1e-12 ? 1 : 0;
    beyond += gains(0) > threshold ? 1 : 0;
    excess += (gains.array() - 1).max(0).square().sum();
    const MatrixXd difference = (data.values[k] - data.values[k].transpose()).cwiseAbs();
    quality.asymmetry = std::max(quality.asymmetry, difference.maxCoeff());
    asymmetry += difference.cwiseAbs2().mean() / 4;
    if (data.frequencies[k] == 0 && difference.maxCoeff() >= 1e-10) asymmetry = HUGE_VAL;
  }
  is_active = beyond >= std::min<Index>(3, samples) || quality.gain > threshold + 0.5;
  least_error = std::sqrt(excess / samples) / ports;
  rms_asymmetry = std::sqrt(asymmetry / samples);
}

ScatteringProblem::ScatteringProblem(const Network& data, const ScatteringOptions& options,
                                     const BelowBand* below) {
  const Index ports = data.values.front().rows(), samples = std::ssize(data.values);
  unit = 2 * std::numbers::pi * top_of(data);
  omega = relative_frequencies(data);
  DataSurvey survey(data);
  quality = survey.quality;
  least_error = options.active ? 0 : survey.least_error;
  aim = std::max(options.tolerance, 0.7 * least_error);

  // The data are reciprocal if their asymmetry is noise, or too small to matter.
  entries =
      Entries(ports, survey.rms_asymmetry <= std::max(0.1 * options.tolerance, quality.noise));
  values = entries.pack_rows(data.values);
  MatrixXd& noise = survey.noise;
  if (entries.symmetric() && ports == 2) noise.conservativeResize(Eigen::NoChange, 3);
  weights = weights_for(data, noise, std::max(aim, quality.noise));
  if (below != nullptr) prepend(*below, std::max(aim, quality.noise));
  if (omega(0) == 0) {
    const MatrixXcd real = entries.unpack(values.row(0).transpose()).real();
    dc_leeway = std::max(dc_leeway, gain_of(real) - 1);
    at_dc =
        entries.pack(options.active ? real : clipped(real, 1 - dc_leeway / 5)).real().transpose();
  }

  combinations_ = entries.multiplicities().cwiseSqrt().asDiagonal();
  if (weights.cols() == 1) {
    const MatrixXd weighted = stacked(weights.col(0).asDiagonal() * values) * combinations_;
    combinations_ *=
        principal_combinations(weighted, 1e-2 * aim * aim * static_cast<double>(samples));
  }
  combined_ = unstacked(stacked(values) * combinations_);
}

void ScatteringProblem::prepend(const BelowBand& below, double level) {
  // Errors in C and L shrink with the frequency, and so must those of the fit. Chosen.
  constexpr double share_of_a_sample = 0.5, most_gain_in_weight = 100;
  const Index count = std::ssize(below.samples.values), total = count + omega.size();
  VectorXd all_omega(total);
  MatrixXcd all_values(total, values.cols());
  MatrixXd all_weights(total, weights.cols());
  const double first_weight = std::min(weights.row(0).minCoeff(), level / below.uncertainty);
  for (Index k = 0; k < count; ++k) {
    all_omega(k) = 2 * std::numbers::pi * below.samples.frequencies[k] / unit;
    all_values.row(k) = entries.pack(clipped(below.samples.values[k], 1)).transpose();
    all_weights.row(k).setConstant(share_of_a_sample * first_weight /
                                   std::max(all_omega(k) / omega(0), 1 / most_gain_in_weight));
  }
  all_omega.tail(omega.size()) = omega;
  all_values.bottomRows(omega.size()) = values;
  all_weights.bottomRows(omega.size()) = weights;
  omega = all_omega, values = all_values, weights = all_weights;
}

Guide ScatteringProblem::guide(const Poles& poles, double error, const Expansion* lead) const {
  const std::vector<double> grid = search_grid(poles, 0.5);
  std::vector<double> unseen;
  for (size_t k = 0; k + 2 < grid.size(); ++k) {
    const auto above = std::ranges::lower_bound(omega, grid[k]);
    const bool outside = above == omega.end() || grid[k] < omega(0);
    if (outside || (above != omega.begin() && grid[k + 1] - grid[k] < (*above - above[-1]) / 4))
      unseen.push_back(grid[k]);
  }
  const Index count = std::ssize(unseen);
  Guide result{VectorXd::Map(unseen.data(), count), MatrixXcd::Zero(count, entries.size()),
               error * std::sqrt(static_cast<double>(omega.size()) / (1.0 + count))};
  for (Index k = 0; k < count && at_dc && omega.size() > 1 && unseen[k] < omega(1); ++k)
    result.values.row(k) = *at_dc;
  for (Index k = 0; k < count && lead != nullptr; ++k)
    result.values.row(k) = entries.pack(clipped(value_at(*lead, unseen[k]), 1)).transpose();
  return result;
}

Responses ScatteringProblem::responses(const Guide& guide) const {
  const Index samples = omega.size() + guide.omega.size();
  Responses result{VectorXd(samples), MatrixXcd(samples, combined_.cols()), {}};
  result.omega << omega, guide.omega;
  result.values.topRows(omega.size()) = combined_;
  result.values.bottomRows(guide.omega.size()) = unstacked(stacked(guide.values) * combinations_);
  MatrixXd half = MatrixXd::Constant(samples, weights.cols(), guide.weight);
  half.topRows(omega.size()) = weights;
  result.weights = half.replicate(2, 1);
  return result;
}

ResidueFit ScatteringProblem::fit(const Poles& poles, const Guide& guide) const {
  const Responses samples = responses(guide);
  MatrixXcd all(samples.omega.size(), entries.size());
  all.topRows(omega.size()) = values;
  all.bottomRows(guide.omega.size()) = guide.values;
  if (at_dc) all.real().rowwise() -= *at_dc;
  const MatrixXd functions = stacked(basis(poles, samples.omega, {})), wanted = stacked(all);
  const MatrixXd directions = at_dc ? directions_keeping_dc(poles, {})
                                    : MatrixXd::Identity(functions.cols(), functions.cols());

  ResidueFit result{{entries, poles, {}, MatrixXd::Zero(functions.cols(), entries.size())}};
  const Index together = weights.cols() == 1 ? entries.size() : 1;
  for (Index k = 0; k < entries.size() && directions.cols() > 0; k += together) {
    LinearSolution solution = solve_weighted(functions, directions, samples.weights.col(k),
                                             wanted.middleCols(k, together), 1e-12);
    result.best.coefficients.middleCols(k, together) = solution.coefficients;
    result.freedom.push_back(std::move(solution.freedom));
  }
  if (at_dc) result.best.coefficients.bottomRows(1) += *at_dc;
  return result;
}

VectorXd ScatteringProblem::squared_errors(const Expansion& model) const {
  MatrixXd squares = (model.sampled(omega) - values).cwiseAbs2();
  // No real model can follow an imaginary part at DC.
  if (at_dc) squares.row(0).setZero();
  for (Index k = 0; k < squares.cols(); ++k)
    squares.col(k).array() *= weights.col(weights.cols() == 1 ? 0 : k).array().square();
  return squares * entries.multiplicities();
}

double ScatteringProblem::plain_error(const Expansion& model) const {
  return std::sqrt(
             ((model.sampled(omega) - values).cwiseAbs2() * entries.multiplicities()).mean()) /
         static_cast<double>(entries.ports());
}

double ScatteringProblem::error(const Expansion& model) const {
  return std::sqrt(squared_errors(model).mean()) / static_cast<double>(entries.ports());
}

}  // namespace stray::fitting
