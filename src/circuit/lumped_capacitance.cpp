#include "circuit/lumped_capacitance.h"

#include <Eigen/LU>

#include "circuit/port_view.h"
#include "stray/detail/lumped_model.h"

namespace stray {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

/// Chosen. At this share of the first resonance, inductance changes s Z by under a thousandth.
constexpr double static_share = 0.01;

/// Chosen. A larger loss tangent comes from a core's conduction, not from a dielectric.
constexpr double largest_loss_tangent = 0.1;

/// The number of the last of the ascending `frequencies` that is at most `frequency`, or else 0.
Index sample_below(const std::vector<double>& frequencies, double frequency) {
  return std::max<Index>(std::ranges::upper_bound(frequencies, frequency) - frequencies.begin() - 1,
                         0);
}

/// In Hz; it errs on the low side. A core may damp the first mode so much that it is not listed.
double lowest_resonance(const Solution& solution) {
  const double lowest =
      solution.resonances.empty() ? HUGE_VAL : solution.resonances.front().frequency;
  if (solution.l_dc.size() == 0) return lowest;
  const double slowest = solution.l_dc.maxCoeff() * solution.c_maxwell.maxCoeff();
  return std::min(lowest, 1 / angular(std::sqrt(slowest)));
}

}  // namespace

MatrixXd elastance_at(const Solution& solution, double frequency) {
  const Index first = solution.conducting_branches, count = std::ssize(solution.branches) - first;
  if (count == 0 || frequency == 0 || solution.dense.frequencies.empty()) return solution.elastance;

  // The engine's own samples of the elastance; or else s Z, from where that is still static.
  double sampled = 0;
  MatrixXcd sample;
  if (const CircuitSamples& circuit = solution.circuit; !circuit.frequencies.empty()) {
    const Index k = std::max<Index>(sample_below(circuit.frequencies, frequency), 1);
    sampled = circuit.frequencies[k];
    sample = circuit.elastance[k].block(first, first, count, count);
  } else {
    const Index k = sample_below(solution.dense.frequencies,
                                 std::min(frequency, static_share * lowest_resonance(solution)));
    sampled = solution.dense.frequencies[k];
    sample = std::complex<double>(0, angular(sampled)) *
             solution.dense.z[k].bottomRightCorner(count, count);
  }
  // By the Kramers-Kronig relations, a constant loss has d Re P / d ln f = (2 / π) Im P.
  if (sample.imag().trace() < largest_loss_tangent * sample.real().trace())
    sample.real() += 2 / std::numbers::pi * std::log(frequency / sampled) * sample.imag();
  MatrixXd elastance = solution.elastance;
  elastance.bottomRightCorner(count, count) = sample.real();
  return elastance;
}

MatrixXd maxwell_for(const Solution& solution, const MatrixXd& elastance) {
  const MatrixXd& nominal = solution.c_maxwell;
  const Index first = solution.conducting_branches, count = std::ssize(solution.branches) - first;
  if (count == 0) return nominal;
  MatrixXd incidence = MatrixXd::Zero(count, nominal.rows());
  for (Index k = 0; k < count; ++k) {
    const auto [from, to] = solution.branches[first + k];
    incidence(k, solution.terminal_conductors[from]) = 1;
    if (to != reference_terminal) incidence(k, solution.terminal_conductors[to]) = -1;
  }
  const MatrixXd wanted = incidence.transpose() *
                          MatrixXd(elastance.bottomRightCorner(count, count)).inverse() * incidence;
  const MatrixXd seen = netlist::without_floating(nominal, solution.terminal_conductors);
  return wanted + wanted.trace() / seen.trace() * (nominal - seen);
}

}  // namespace stray
