#include "peec/charges/band.h"

#include "problem/constants.h"

namespace stray::peec {

void sample_band(const Problem& problem, const ImpedanceFunction& magnetic, double slowest_loop,
                 const std::optional<ChargeCircuit>& charges, Solution& solution) {
  const double top = top_frequency(problem);
  double lowest = std::min(top / 1000, 0.01 / (2 * pi * slowest_loop));
  if (charges && charges->has_loss()) lowest = std::min(lowest, 1.0);
  const ImpedanceFunction impedance = [&](double frequency) {
    return charges ? charges->impedance(frequency, magnetic(frequency)) : magnetic(frequency);
  };
  solution.requested = sample(impedance, problem.frequencies);
  solution.dense = sample(impedance, fitting_frequencies(lowest, top, solution.resonances));
  solution.elastance.setZero(solution.conducting_branches, solution.conducting_branches);
  if (!charges) return;
  solution.elastance = charges->elastance(), solution.c_maxwell = charges->maxwell();
  solution.circuit = sample_circuit(
      magnetic, [&](double frequency) { return charges->elastances(frequency); },
      solution.dense.frequencies);
  if (!charges->converged())
    solution.warnings.emplace_back(
        "the band has more resonances than can be followed, so the impedance near its top is "
        "wrong. Lower the top of `frequencies`.");
}

double field_frequency(const Problem& problem, const Solution& solution) {
  return std::max(problem.lumped_at, 1e-3 * solution.dense.frequencies.front());
}

}  // namespace stray::peec
