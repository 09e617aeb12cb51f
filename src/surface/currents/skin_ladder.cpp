#include "surface/currents/skin_ladder.h"

#include "linalg/kernels/dense.h"

namespace stray::surface {
namespace {

/// Of the roots of neighbouring time constants. Measured: five rungs then give R within 0.8 %.
constexpr double ladder_ratio = 1.5;

/// Laws share a fit within these steps of the order and of the place between two rungs.
constexpr double order_step = 0.05, place_step = 0.05;

constexpr int middle_rung = SkinLadder::rungs_in_law / 2;

/// A least-squares fit through the skin effect's onset, which keeps the slope at DC and the
/// asymptote. `middle` is the root of the middle rung's time constant, over that of the law.
Vector fitted_weights(double order, double middle) {
  constexpr int samples = 12;
  constexpr double last_sample = 20, binding = 1e3;
  Matrix rows(2 * samples + 2, SkinLadder::rungs_in_law);
  Vector wanted(rows.rows());
  const auto root = [&](int rung) { return middle * std::pow(ladder_ratio, rung - middle_rung); };
  for (int k = 0; k < samples; ++k) {
    const Complex u(0, std::pow(last_sample, 2.0 * k / (samples - 1)));
    const Complex law = SkinLaw{order, 1}(u);
    const double scale = 1 / (1 + law.real());
    wanted.segment<2>(2 * k) << scale * law.real(), scale * law.imag();
    for (int rung = 0; rung < rows.cols(); ++rung) {
      const Complex own = SkinLaw{3, root(rung) * root(rung)}(u);
      rows.block<2, 1>(2 * k, rung) << scale * own.real(), scale * own.imag();
    }
  }
  wanted.tail<2>() << binding, binding * 3 / order;
  for (int rung = 0; rung < rows.cols(); ++rung)
    rows.col(rung).tail<2>() << binding * root(rung), binding * root(rung) * root(rung);
  return least_squares(rows, wanted);
}

}  // namespace

std::array<std::pair<int, double>, SkinLadder::rungs_in_law> SkinLadder::rungs_for(
    double order, double time_constant) {
  const long order_key = std::lround(order / order_step);
  order = order_step * static_cast<double>(order_key);
  // A law of order k is closest to a plate's whose root is 3 / k of its own.
  const double root = std::sqrt(time_constant), nearest = 3 / order;
  const double place = std::log(nearest * root) / std::log(ladder_ratio);
  const int middle = static_cast<int>(std::lround(place));
  const long place_key = std::lround((middle - place) / place_step);
  const double fitted_at =
      nearest * std::pow(ladder_ratio, place_step * static_cast<double>(place_key));
  const auto [fit, is_new] = fits_.try_emplace({order_key, place_key});
  if (is_new) fit->second = fitted_weights(order, fitted_at);
  // The scale keeps the asymptote exact between the steps.
  const double scale = fitted_at * root / std::pow(ladder_ratio, middle);
  std::array<std::pair<int, double>, rungs_in_law> rungs;
  for (int k = 0; k < rungs_in_law; ++k)
    rungs[k] = {middle + k - middle_rung, scale * fit->second[k]};
  return rungs;
}

std::vector<SkinTerm> SkinLadder::terms(Eigen::Index unknowns) const {
  std::vector<SkinTerm> all{{{SkinLaw::constant, 0}, sparse_of(constant, unknowns, unknowns)}};
  for (const auto& [number, entries] : rungs_)
    all.push_back(
        {{3, std::pow(ladder_ratio, 2 * number)}, sparse_of(entries, unknowns, unknowns)});
  return all;
}

}  // namespace stray::surface
