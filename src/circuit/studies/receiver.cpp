#include "circuit/studies/receiver.h"

#include <bit>
#include <unsupported/Eigen/FFT>

#include "problem/constants.h"

namespace stray {
namespace {

constexpr double band_b = 150e3, band_c = 30e6;

/// At −6 dB.
double receiver_bandwidth(double frequency) {
  return frequency < band_b ? 200 : frequency <= band_c ? 9e3 : 120e3;
}

/// A mode that the circuit does not have is shown at this level, and not as minus infinity.
double as_dbuv(double amplitude) {
  constexpr double lowest = -200;
  return std::max(20 * std::log10(1e6 * amplitude / std::numbers::sqrt2), lowest);
}

}  // namespace

LisnAtFrequency lisn_at(EmissionStudy::Lisn lisn, double frequency) {
  const std::complex<double> s = laplace(frequency);
  const bool is_automotive = lisn == EmissionStudy::Lisn::cispr25;
  const double receiver = is_automotive ? 1 / (1.0 / 50 + 1.0 / 1000) : 50;
  const std::complex<double> to_supply = is_automotive
                                             ? s * 5e-6
                                             : s * 50e-6 + (frequency < band_b ? 5.0 : 0.0),
                             to_receiver = receiver + (is_automotive ? 1.0 / (s * 0.1e-6) : 0.0),
                             impedance = 1.0 / (1.0 / to_supply + 1.0 / to_receiver);
  return {impedance, impedance * receiver / to_receiver};
}

double limit_at(const LimitSegment& segment, double frequency) {
  const auto [from, to] = segment.frequencies;
  if (frequency < from * (1 - 1e-12) || frequency > to * (1 + 1e-12)) return HUGE_VAL;
  return std::lerp(segment.dbuv[0], segment.dbuv[1],
                   std::log(frequency / from) / std::log(to / from));
}

int harmonics_in_filter(double frequency, double spacing) {
  // A Gaussian filter is 54 dB down at this many bandwidths from its centre.
  constexpr double reach = 1.5;
  return static_cast<int>(reach * receiver_bandwidth(frequency) / spacing);
}

// The harmonics in the filter beat with each other. The detectors read the highest and the mean
// value of that envelope, which an inverse FFT gives over one switching period.
ReceiverReading receiver_reading(const Eigen::VectorXcd& amplitudes, int number, double spacing) {
  constexpr unsigned samples_per_harmonic = 6;
  const int reach = harmonics_in_filter(number * spacing, spacing);
  if (reach == 0)
    return {as_dbuv(std::abs(amplitudes[number - 1])), as_dbuv(std::abs(amplitudes[number - 1]))};
  Eigen::VectorXcd passed = Eigen::VectorXcd::Zero(
                       std::bit_ceil(samples_per_harmonic * (2 * reach + 1))),
                   envelope;
  for (int k = -reach; k <= reach; ++k)
    passed[k + reach] =
        amplitudes[number - 1 + k] *
        std::exp2(-std::pow(2 * k * spacing / receiver_bandwidth(number * spacing), 2));
  thread_local Eigen::FFT<double> fft({}, Eigen::FFT<double>::Unscaled);
  fft.inv(envelope, passed);
  const Eigen::ArrayXd sizes = envelope.array().abs2().sqrt();
  return {as_dbuv(sizes.maxCoeff()), as_dbuv(sizes.mean())};
}

}  // namespace stray
