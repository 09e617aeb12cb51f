#include "physics/full_wave_sweep.h"

#include "physics/full_wave.h"
#include "physics/sampling.h"

namespace stray {

void sweep_full_wave(const Quasistatic& q, const std::vector<double>& dense, const StageClock&,
                     Solution& solution) {
  const FullWave waves(q);
  solution.requested = sample([&](double f) { return waves.impedance(f); }, q.d.model.frequencies);
  solution.dense = sample([&](double f) { return waves.long_wave_limit(f); }, dense);
}

}  // namespace stray
