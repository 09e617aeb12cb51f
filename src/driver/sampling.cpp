#include "driver/sampling.h"

#include <algorithm>

namespace stray {

ImpedanceSamples sample(const ImpedanceFunction& impedance,
                        const std::vector<double>& frequencies) {
  ImpedanceSamples samples{frequencies, {}};
  for (const double frequency : frequencies) samples.z.push_back(impedance(frequency));
  return samples;
}

CircuitSamples sample_circuit(const ImpedanceFunction& magnetic, const ImpedanceFunction& elastance,
                              const std::vector<double>& dense) {
  std::vector<double> frequencies = log_spaced(dense.front(), dense.back(), 6);
  frequencies.insert(frequencies.begin(), 0);
  return {frequencies, sample(magnetic, frequencies).z, sample(elastance, frequencies).z};
}

std::vector<double> log_spaced(double from, double to, int per_decade) {
  const int steps = static_cast<int>(std::ceil(per_decade * std::log10(to / from)));
  std::vector<double> values;
  for (int k = steps; k > 0; --k) values.push_back(to * std::pow(from / to, 1.0 * k / steps));
  values.push_back(to);
  return values;
}

std::vector<double> fitting_frequencies(double lowest, double top,
                                        const std::vector<Resonance>& resonances) {
  std::vector<double> frequencies = log_spaced(lowest, top, 8);
  if (!resonances.empty() && resonances.front().frequency < 10 * top) {
    const int even_steps = 16 + 4 * static_cast<int>(resonances.size());
    for (int i = 1; i < even_steps; ++i) frequencies.push_back(top * i / even_steps);
  }
  for (const Resonance& resonance : resonances) {
    for (double offset = std::max(0.3 / resonance.quality, 1e-4); offset < 0.2; offset *= 3) {
      for (const double side : {1 - offset, 1 + offset})
        frequencies.push_back(side * resonance.frequency);
    }
  }
  std::erase_if(frequencies, [&](double f) { return f > top; });
  std::ranges::sort(frequencies);
  const auto close = [](double a, double b) { return b < a * (1 + 1e-5); };
  frequencies.erase(std::unique(frequencies.begin(), frequencies.end(), close), frequencies.end());
  return frequencies;
}

}  // namespace stray
