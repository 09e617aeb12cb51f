#include "core/passivity.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace stray::fitting {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// Successive parabolic interpolation of the minimum between `low` and `high`.
Violation refine(const auto& slack_at, Violation low, Violation middle, Violation high) {
  for (int step = 0; step < 3; ++step) {
    const double left = middle.omega - low.omega, right = high.omega - middle.omega;
    const double rise_left = low.slack - middle.slack, rise_right = high.slack - middle.slack;
    const double curvature = left * rise_right + right * rise_left;
    if (!(curvature > 0)) break;
    const double shift = (right * right * rise_left - left * left * rise_right) / (2 * curvature);
    if (std::abs(shift) < 1e-3 * std::min(left, right)) break;
    const Violation next{middle.omega + shift, slack_at(middle.omega + shift)};
    if (next.slack < middle.slack) {
      (shift > 0 ? low : high) = middle;
      middle = next;
    } else {
      (shift > 0 ? high : low) = next;
    }
  }
  return middle;
}

/// The violations that `grid` shows.
std::vector<Violation> survey(const Expansion& model, const Criterion& criterion,
                              const std::vector<double>& grid) {
  const auto slack_at = [&](double omega) {
    return criterion.slack(value_at(model, omega), omega);
  };
  std::vector<Violation> samples;
  for (const double omega : grid) samples.push_back({omega, slack_at(omega)});
  std::vector<Violation> found;
  for (size_t k = 0; k < samples.size(); ++k) {
    const Violation low = samples[k - (k > 0)], high = samples[k + (k + 1 < samples.size())];
    Violation here = samples[k];
    const bool minimum = here.slack <= low.slack && here.slack <= high.slack;
    const bool may_dip = here.slack < low.slack + high.slack - 2 * here.slack;
    if (minimum && may_dip && k > 0 && high.omega < infinity)
      here = refine(slack_at, low, here, high);
    if (minimum && here.slack < -criterion.rounding()) found.push_back(here);
  }
  std::ranges::sort(found, {}, &Violation::slack);
  return found;
}

}  // namespace

std::vector<double> between_crossings(std::vector<double> crossings) {
  std::vector<double> points;
  std::ranges::sort(crossings);
  double previous = 0;
  for (const double omega : crossings) {
    points.insert(points.end(), {(previous + omega) / 2, omega});
    previous = omega;
  }
  points.push_back(2 * previous);
  return points;
}

VectorXcd functions_at(const Expansion& model, double omega) {
  const Index order = order_of(model.poles);
  VectorXcd functions = VectorXcd::Zero(model.coefficients.rows());
  functions(order) = 1;
  if (omega < infinity) {
    functions.head(order) =
        basis(model.poles, VectorXd::Constant(1, omega), {false, false}).transpose();
  }
  return functions;
}

MatrixXcd value_at(const Expansion& model, double omega) {
  const VectorXcd functions = functions_at(model, omega);
  const VectorXd real = functions.real(), imaginary = functions.imag();
  VectorXcd entries(model.entries.size());
  entries.real() = model.coefficients.transpose() * real;
  entries.imag() = model.coefficients.transpose() * imaginary;
  return model.entries.unpack(entries);
}

std::vector<double> search_grid(const Poles& poles, double step) {
  std::vector<double> grid;
  double lowest = 1, highest = 1;
  for (const auto pole : poles) {
    lowest = std::min(lowest, std::abs(pole)), highest = std::max(highest, std::abs(pole));
  }
  for (double omega = 0; omega < 100 * highest;) {
    grid.push_back(omega);
    double distance = omega + lowest / 10;
    for (const auto pole : poles) {
      distance = std::min(distance, std::hypot(pole.real(), omega - pole.imag()));
    }
    omega += std::max(step * distance, 1e-14 * omega);
  }
  grid.push_back(infinity);
  return grid;
}

std::vector<Violation> find_violations(const Expansion& model, const Criterion& criterion,
                                       bool certify) {
  auto found = survey(model, criterion, search_grid(model.poles, 0.25));
  return found.empty() && certify
             ? survey(model, criterion, between_crossings(criterion.crossings(model)))
             : found;
}

}  // namespace stray::fitting
