#include "surface/currents/band_correction.h"

#include "linalg/kernels/dense.h"
#include "linalg/kernels/symmetric.h"
#include "problem/constants.h"
#include "surface/currents/volume_currents.h"

namespace stray::surface {
namespace {
double knob3(const char* name, double usual) { const char* v = getenv(name); return v ? atof(v) : usual; }

// In units of the typical time constant: where the loss that crowds into the edges sets in, where
// the corrections at DC fade, and the least for what is only the mesh's error in L. Fitted to the
// cases of `./dev validate surface_sections` and `surface_solids`.
const double edge_onset = knob3("EDGE", 0.5), fade_onset = knob3("TAU", 1), slow_onset = 10;

/// The error of the columns between the limits. For straight bars and strips it is a share of R,
/// and of the L inside the metal. For other shapes it grows with what they miss at DC. Fitted
/// likewise.
constexpr double error_of_inner_inductance = 0.008;
constexpr double share_of_missed_resistance = 0.13, share_of_missed_inductance = 0.05;

double largest_share(const Matrix& part, const Matrix& whole) {
  return std::max(largest_ratio(part, whole), largest_ratio(-part, whole));
}

Complex lag(Complex s, double time_constant) {
  return SkinLaw{SkinLaw::lag, time_constant}(s);
}

}  // namespace

double reference_conductivity(const Shell& shell) {
  return shell.material(0).conductivity;
}

Matrix squared_currents(const Shell& shell, const Block& moments) {
  Vector weights(shell.metal_size());
  for (int t = 0; t < weights.size(); ++t)
    weights[t] =
        std::sqrt(reference_conductivity(shell) / shell.material(t).conductivity) / shell.areas[t];
  return sum_of_components(moments, scale_rows(weights, moments));
}

SkinTimes::SkinTimes(const Shell& shell, std::span<const Column> columns, const Block& moments) {
  std::vector<std::pair<double, double>> losses;
  double all = 0, logarithms = 0;
  for (int t = 0; const Column& column : columns) {
    const double conductivity = shell.material(t).conductivity;
    const auto& [time, loss] = losses.emplace_back(
        mu0 * conductivity * std::pow(column.depth / column.taper, 2),
        moments.row(t).squaredNorm() / (shell.areas[t] * std::sqrt(conductivity)));
    all += loss, logarithms += loss * std::log(time), ++t;
  }
  typical = shortest = std::exp(logarithms / all);
  std::ranges::sort(losses);
  double sum = 0;
  for (size_t k = 0; sum < all / 10; sum += losses[k++].second) shortest = losses[k].first;
}

BandCorrection::BandCorrection(const Shell& shell, const SurfaceMultiport& multiport,
                               const BandLimits& limits, double skin_time)
    : skin_time_(skin_time),
      edge_time_(edge_onset * skin_time),
      fade_time_(fade_onset * skin_time),
      slow_time_(std::max(multiport.slowest_loop(), slow_onset * skin_time)) {
  const Eigen::Index n = limits.r_dc.rows();
  // The charging currents take the mean share of the branches' loss at the edges.
  const Matrix squares =
      squared_currents(shell, multiport.sheet_moments(multiport.currents_at(HUGE_VAL)));
  edge_loss_ = (limits.skin_loss.trace() / squares.topLeftCorner(n, n).trace() - 1) * squares;
  edge_loss_.topLeftCorner(n, n) = limits.skin_loss - squares.topLeftCorner(n, n);
  edge_loss_ *= std::sqrt(mu0 / (edge_time_ * reference_conductivity(shell)));
  at_infinity_ = limits.l_pec - multiport.l_pec().topLeftCorner(n, n);

  const double still = 1e-3 / (2 * pi * slow_time_);
  const ComplexMatrix z = multiport.impedance(still).topLeftCorner(n, n);
  resistance_ = limits.r_dc - multiport.impedance(0).real().topLeftCorner(n, n);
  const Matrix missed = limits.l_dc - z.imag() / (2 * pi * still) - at_infinity_ -
                        2 * edge_time_ / 3 * edge_loss_.topLeftCorner(n, n) + fade_time_ * resistance_;
  // A change of L costs R wherever it fades. So what may be only the mesh's error in a large
  // partial inductance fades early, where that cost is small.
  const double noise = knob3("NOISE", 1) * limits.l_dc_error;
  slow_inductance_ = map_eigenvalues(missed, limits.l_dc, [&](double share) {
    return std::clamp(share, -noise, noise);
  });
  fast_inductance_ = missed - slow_inductance_;

  const double inner = largest_ratio(limits.l_dc - limits.l_pec, limits.l_dc);
  error_ = {error_of_inner_inductance * inner +
                share_of_missed_inductance * largest_share(missed, limits.l_dc),
            std::hypot(least_loss_error,
                       share_of_missed_resistance * largest_share(resistance_, limits.r_dc))};
  if (getenv("DBG")) fprintf(stderr, "  missed R %.3f L %.3f inner %.2f shift %.3f edge %.3f basis %d ports %d\n", largest_share(resistance_, limits.r_dc), largest_share(missed, limits.l_dc), inner, largest_share(at_infinity_, limits.l_pec), largest_share(limits.skin_loss - squares.topLeftCorner(n, n), limits.skin_loss), multiport.basis_size(), multiport.port_count());
}

ComplexMatrix BandCorrection::at(Complex s) const {
  const Eigen::Index n = resistance_.rows();
  ComplexMatrix z = (SkinLaw{3, edge_time_}(s) + lag(s, edge_time_ / 3)) * edge_loss_;
  const Complex fading = 1.0 - lag(s, fade_time_);
  z.topLeftCorner(n, n) +=
      fading * resistance_ +
      s * (at_infinity_ + fading * fading * fast_inductance_ +
           (1.0 - lag(s, slow_time_)) * slow_inductance_);
  return z;
}

/// Far below the onset of the skin effect, the limit at DC holds.
ErrorEstimate BandCorrection::model_error(double top_frequency) const {
  const double reached = std::min(1.0, 2 * pi * top_frequency * slow_onset * skin_time_);
  return {reached * error_.l, reached * error_.r};
}

}  // namespace stray::surface
