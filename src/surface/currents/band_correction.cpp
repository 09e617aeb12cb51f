#include "surface/currents/band_correction.h"

#include "driver/estimate.h"
#include "linalg/kernels/dense.h"
#include "problem/constants.h"
#include "surface/currents/wheeler.h"

namespace stray::surface {
namespace {

// In units of the typical time constant: where the loss that crowds into the edges sets in, where
// the correction of L at DC fades, and the earliest that the mesh's own error in L does. Fitted to
// the cases of `./dev validate surface_sections`, and to the seeds 0 to 29 of `surface_solids`.
constexpr double edge_onset = 0.5, fast_onset = 2, slow_onset = 10;

/// Chosen as for the finite elements: the feed enters the skin from 3.5 skin depths of thickness.
constexpr double feed_onset = 0.33;

/// The errors that the columns leave between the limits. Straight bars and strips have a least
/// error and a share of the L inside the metal. Other shapes add shares of what the columns miss at
/// DC. Fitted likewise.
constexpr double least_inductance_error = 0.004, share_of_inner = 0.006;
constexpr double share_of_missed_inductance = 0.05, share_of_missed_resistance = 0.1;

/// Shallow columns drive the current from an edge while the skin is still thick, so triangles far
/// finer than the metal is thick add an error. Fitted to `./dev validate surface_references`.
constexpr double usual_crowding = 1;
constexpr double inductance_per_crowding = 0.005, resistance_per_crowding = 0.06;

}  // namespace

SkinTimes::SkinTimes(const Shell& shell, std::span<const Column> columns, const Block& moments) {
  std::vector<std::pair<double, double>> losses;
  double all = 0, logarithms = 0;
  struct BodySums {
    double loss = 0, area = 0, logarithms = 0;
  };
  std::vector<BodySums> bodies(shell.problem.bodies.size());
  for (int t = 0; const Column& column : columns) {
    const double conductivity = shell.material(t).conductivity;
    const auto& [time, loss] = losses.emplace_back(
        mu0 * conductivity * std::pow(column.depth / column.taper, 2),
        moments.row(t).squaredNorm() / (shell.areas[t] * std::sqrt(conductivity)));
    all += loss, logarithms += loss * std::log(time);
    BodySums& body = bodies[shell.body(t)];
    body.loss += loss, body.area += shell.areas[t];
    body.logarithms += shell.areas[t++] * std::log(time);
  }
  crowding = -logarithms / all;
  for (const BodySums& body : bodies)
    crowding += body.area > 0 ? body.loss / all * body.logarithms / body.area : 0;
  typical = shortest = std::exp(logarithms / all);
  std::ranges::sort(losses);
  double sum = 0;
  for (size_t k = 0; sum < all / 10; sum += losses[k++].second) shortest = losses[k].first;
}

BandCorrection::BandCorrection(const Shell& shell, const SurfaceMultiport& multiport,
                               const BandLimits& limits, const SkinTimes& times)
    : skin_time_(times.typical),
      edge_time_(edge_onset * skin_time_),
      feed_time_(feed_onset * skin_time_),
      slow_time_(std::max(multiport.slowest_loop(), slow_onset * skin_time_)) {
  const Eigen::Index n = limits.r_dc.rows();
  // The charging currents take the mean share of the branches' loss at the edges.
  const Matrix squares = squared_currents(shell, multiport.perfect_moments());
  edge_loss_ = (limits.skin_loss.trace() / squares.topLeftCorner(n, n).trace() - 1) * squares;
  edge_loss_.topLeftCorner(n, n) = limits.skin_loss - squares.topLeftCorner(n, n);
  edge_loss_ *= std::sqrt(mu0 / (edge_time_ * reference_conductivity(shell)));
  feed_loss_ = std::sqrt(mu0 / (feed_time_ * reference_conductivity(shell))) * limits.feed_loss;
  at_infinity_ = limits.l_pec - multiport.l_pec().topLeftCorner(n, n);

  const double still = 1e-3 / (2 * pi * slow_time_);
  const ComplexMatrix z = multiport.impedance(still).topLeftCorner(n, n);
  resistance_ = limits.r_dc - multiport.impedance(0).real().topLeftCorner(n, n);
  const Matrix missed = limits.l_dc - z.imag() / (2 * pi * still) - at_infinity_ -
                        2 * edge_time_ / 3 * edge_loss_.topLeftCorner(n, n);
  // A change of L costs R wherever it fades. So what may be only the mesh's error in a large
  // partial inductance fades early, where that cost is small.
  const double noise = limits.l_dc_error;
  slow_inductance_ = map_eigenvalues(
      missed, limits.l_dc, [&](double share) { return std::clamp(share, -noise, noise); });
  fast_inductance_ = missed - slow_inductance_ - feed_time_ / 3 * feed_loss_;

  const double inner = largest_ratio(limits.l_dc - limits.l_pec, limits.l_dc);
  error_ = {std::hypot(least_inductance_error, share_of_inner * inner,
                       share_of_missed_inductance * largest_share(missed, limits.l_dc)),
            std::hypot(least_loss_error,
                       share_of_missed_resistance * largest_share(resistance_, limits.r_dc))};
  const double excess = std::max(0.0, times.crowding - usual_crowding);
  error_ =
      in_quadrature(error_, {inductance_per_crowding * excess, resistance_per_crowding * excess});
}

/// The edges' law is that of a plate, with a lag that makes up its constant at high frequency.
ComplexMatrix BandCorrection::at(Complex s) const {
  const Eigen::Index n = resistance_.rows();
  ComplexMatrix z =
      (SkinLaw{3, edge_time_}(s) + SkinLaw{SkinLaw::lag, edge_time_ / 3}(s)) * edge_loss_;
  z.topLeftCorner(n, n) +=
      resistance_ + SkinLaw{3, feed_time_}(s)*feed_loss_ +
      s * (at_infinity_ + fast_inductance_ / (1.0 + s * fast_onset * skin_time_) +
           slow_inductance_ / (1.0 + s * slow_time_));
  return z;
}

/// Far below the onset of the skin effect, the limit at DC holds.
ErrorEstimate BandCorrection::model_error(double top_frequency) const {
  const double reached = std::min(1.0, 2 * pi * top_frequency * slow_onset * skin_time_);
  return {reached * error_.l, reached * error_.r};
}

}  // namespace stray::surface
