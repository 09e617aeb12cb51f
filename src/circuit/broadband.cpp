#include "circuit/broadband.h"

#include "circuit/port_fit.h"
#include "circuit/port_view.h"
#include "driver/sampling.h"

namespace stray {
namespace {

using Eigen::MatrixXcd;
using fitting::worst_entry;

Broadband fitted(const Solution& solution) {
  const fitting::ImpedanceFit fit = fitting::fit_impedance(data_of(solution));
  const fitting::ModalModel model(fit.model);
  return {
      model,
      sample([&](double frequency) { return fit.model.at(frequency); }, solution.dense.frequencies),
      {false, fit.model.order(), model.order(), fit.max_relative_error, fit.max_resistance_error,
       fit.passive}};
}

Broadband judged(fitting::ModalModel model, BroadbandFit fit, const Solution& solution) {
  const int conducting = solution.conducting_branches;
  ImpedanceSamples samples =
      sample([&](double frequency) { return model.at(frequency); }, solution.dense.frequencies);
  for (size_t k = 0; k < samples.z.size(); ++k) {
    const MatrixXcd &z = solution.dense.z[k], error = samples.z[k] - z;
    const Eigen::VectorXd sizes = z.diagonal().cwiseAbs();
    fit.max_relative_error = std::max(fit.max_relative_error, worst_entry(error.cwiseAbs(), sizes));
    fit.max_resistance_error =
        std::max(fit.max_resistance_error, fitting::worst_resistance(error, z, conducting));
  }
  fit.states = model.order();
  return {std::move(model), std::move(samples), fit};
}

Broadband reduced(const Solution& solution) {
  const auto& [frequencies, magnetic, elastance] = solution.circuit;
  fitting::ModalModel model =
      fitting::reduced_circuit({{frequencies.begin() + 1, frequencies.end()},
                                {magnetic.begin() + 1, magnetic.end()},
                                {elastance.begin() + 1, elastance.end()},
                                magnetic[0].real(),
                                elastance[0].real(),
                                solution.conducting_branches,
                                std::ssize(solution.branches)},
                               solution.dense.frequencies);
  const BroadbandFit fit{.is_reduced_circuit = true, .order = model.order(), .passive = true};
  return judged(std::move(model), fit, solution);
}

double error_at_ports(const Broadband& broadband, const Solution& solution, const Wiring& wiring) {
  double error = 0;
  for (size_t k = 0; k < solution.dense.z.size(); ++k) {
    const MatrixXcd z = port_impedance(wiring, solution.dense.z[k]);
    error =
        std::max(error, worst_entry((port_impedance(wiring, broadband.samples.z[k]) - z).cwiseAbs(),
                                    z.diagonal().cwiseAbs()));
  }
  return error;
}

}  // namespace

Broadband broadband_model(const Solution& solution, const Wiring& wiring) {
  const bool has_circuit = !solution.circuit.frequencies.empty() && !solution.branches.empty();
  const auto at_ports = [&](Broadband broadband) {
    broadband.fit.max_port_error = error_at_ports(broadband, solution, wiring);
    return broadband;
  };
  if (has_circuit && solution.branches.size() > few_branches) return at_ports(reduced(solution));
  Broadband first = at_ports(fitted(solution));
  if (first.fit.passive && first.fit.max_relative_error < good_fit) return first;
  if (has_circuit) {
    Broadband second = at_ports(reduced(solution));
    return first.fit.passive && first.fit.max_relative_error < second.fit.max_relative_error
               ? first
               : second;
  }
  // Parting the ports from the rest gives up how the two couple, which a near miss is not worth.
  if (first.fit.max_relative_error < 10 * good_fit || first.fit.max_port_error < 2 * good_fit)
    return first;
  PortFit apart = fit_ports_apart(solution, wiring);
  Broadband second = at_ports(
      judged(std::move(apart.model), {.order = apart.order, .passive = apart.passive}, solution));
  return second.fit.passive && 2 * second.fit.max_port_error < first.fit.max_port_error ? second
                                                                                        : first;
}

}  // namespace stray
