#include "circuit/broadband.h"

#include "circuit/neighbour_tree.h"
#include "circuit/port_fit.h"
#include "circuit/port_view.h"
#include "driver/sampling.h"
#include "stray/detail/dense.h"

namespace stray {
namespace {

using Eigen::MatrixXcd;

/// Samples the model, and measures its errors at the ports from `lowest` hertz up.
Broadband sampled(fitting::ModalModel model, BroadbandFit fit, const Solution& solution,
                  const Wiring& wiring, double lowest = 0) {
  ImpedanceSamples samples =
      sample([&](double frequency) { return model.at(frequency); }, solution.dense.frequencies);
  std::vector<MatrixXcd> at_ports;
  for (size_t k = 0; k < samples.z.size(); ++k) {
    const double frequency = samples.frequencies[k];
    at_ports.push_back(port_impedance(wiring, samples.z[k], frequency));
    if (frequency < lowest) continue;
    fit.max_port_error =
        std::max(fit.max_port_error,
                 fitting::relative_error(at_ports[k],
                                         port_impedance(wiring, solution.dense.z[k], frequency)));
  }
  fit.states = model.order();
  return {std::move(model), std::move(samples), fit, std::move(at_ports)};
}

/// For a model that does not come with its errors on the branches.
Broadband with_branch_errors(Broadband broadband, const Solution& solution, double lowest = 0) {
  BroadbandFit& fit = broadband.fit;
  for (size_t k = 0; k < solution.dense.z.size(); ++k) {
    const MatrixXcd &own = broadband.samples.z[k], &z = solution.dense.z[k];
    const auto count =
        solution.dense.frequencies[k] < lowest ? solution.conducting_branches : z.rows();
    fit.max_relative_error = std::max(
        fit.max_relative_error,
        fitting::relative_error(own.topLeftCorner(count, count), z.topLeftCorner(count, count)));
    fit.max_resistance_error =
        std::max(fit.max_resistance_error,
                 fitting::worst_resistance(own - z, z, solution.conducting_branches));
  }
  return broadband;
}

Broadband fitted(const Solution& solution, const Wiring& wiring) {
  const fitting::ImpedanceFit fit = fitting::fit_impedance(data_of(solution));
  return sampled(fitting::ModalModel(fit.model),
                 {.order = fit.model.order(),
                  .max_relative_error = fit.max_relative_error,
                  .max_resistance_error = fit.max_resistance_error,
                  .passive = fit.passive},
                 solution, wiring);
}

Broadband reduced(const Solution& solution, const Wiring& wiring, int pins, double lowest) {
  const auto& [frequencies, magnetic, elastance] = solution.circuit;
  NeighbourTree tree = neighbour_tree(solution, pins);
  fitting::ReductionGoals goals{
      tree.routes, solution.dense.frequencies, lowest,
      [&](const MatrixXcd& z, double frequency) { return port_impedance(wiring, z, frequency); }};
  // The parts resonate with the metal between the dense samples too.
  constexpr int per_decade_with_parts = 30;
  if (const double first = std::max(lowest, frequencies[1]);
      !wiring.parts.empty() && first < frequencies.back())
    std::ranges::copy(log_spaced(first, frequencies.back(), per_decade_with_parts),
                      std::back_inserter(goals.probes));
  fitting::ReducedCircuit circuit =
      fitting::reduced_circuit({frequencies, magnetic, elastance, solution.conducting_branches,
                                std::ssize(solution.branches)},
                               goals);
  fitting::ModalModel model = circuit.modal_form().projected(inverse(tree.routes));
  const BroadbandFit fit{
      .is_reduced_circuit = true, .order = model.order(), .passive = circuit.is_passive()};
  Broadband broadband = with_branch_errors(sampled(std::move(model), fit, solution, wiring, lowest),
                                           solution, lowest);
  broadband.reduced = std::move(circuit), broadband.tree = std::move(tree.branches);
  return broadband;
}

}  // namespace

Broadband broadband_model(const Solution& solution, const Wiring& wiring, int pins, double lowest) {
  const bool has_circuit = !solution.circuit.frequencies.empty() && !solution.branches.empty();
  if (has_circuit && solution.branches.size() > few_branches)
    return reduced(solution, wiring, pins, lowest);
  Broadband first = fitted(solution, wiring);
  if (first.fit.passive && first.fit.max_relative_error < good_fit) return first;
  if (has_circuit) {
    Broadband second = reduced(solution, wiring, pins, lowest);
    const bool is_better =
        !second.fit.passive || first.fit.max_relative_error < second.fit.max_relative_error;
    return first.fit.passive && is_better ? first : second;
  }
  // Fitting the ports separately loses their coupling to the rest, so a near miss is kept.
  if (first.fit.max_relative_error < 10 * good_fit || first.fit.max_port_error < 2 * good_fit)
    return first;
  PortFit apart = fit_ports_apart(solution, wiring);
  Broadband second = with_branch_errors(
      sampled(std::move(apart.model), {.order = apart.order, .passive = apart.passive}, solution,
              wiring),
      solution);
  return second.fit.passive && 1.2 * second.fit.max_port_error < first.fit.max_port_error ? second
                                                                                          : first;
}

}  // namespace stray
