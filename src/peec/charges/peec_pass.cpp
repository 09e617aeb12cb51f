#include "peec/charges/peec_pass.h"

#include "driver/sampling.h"
#include "problem/constants.h"

namespace stray::peec {

ComplexMatrix PeecPass::impedance(double frequency) const {
  const ComplexMatrix z = magnetic_impedance(frequency);
  return charges ? charges->impedance(frequency, z) : z;
}

ComplexMatrix PeecPass::unknowns(double frequency, const ComplexMatrix& branch_currents,
                                 bool charging) const {
  const ComplexMatrix to_ports =
      charging && charges ? charges->currents(frequency, magnetic_impedance(frequency))
                          : ComplexMatrix::Identity(reduced().port_count(), branch_currents.rows());
  return reduced().currents(problem.conductors == Conductors::pec ? HUGE_VAL : frequency,
                            to_ports * branch_currents);
}

Solution PeecPass::values_from(const TerminalTopology& topology, const Matrix& l_dc,
                               const Matrix& l_pec, double slowest_loop) const {
  Solution solution{topology};
  const int n = solution.conducting_branches;
  solution.r_dc = magnetic_impedance(0).topLeftCorner(n, n).real();
  solution.l_dc = (problem.conductors == Conductors::pec ? l_pec : l_dc).topLeftCorner(n, n);
  solution.l_pec = l_pec.topLeftCorner(n, n);
  const ComplexMatrix lumped = magnetic_impedance(problem.lumped_at).topLeftCorner(n, n);
  solution.r_lumped = lumped.real();
  solution.l_lumped =
      problem.lumped_at > 0 ? lumped.imag() / (2 * pi * problem.lumped_at) : solution.l_dc;
  solution.resonances = resonances;

  // The samples for the fit start where neither eddy currents nor dielectric loss change Z.
  const double top = top_frequency(problem);
  double lowest = std::min(top / 1000, 0.01 / (2 * pi * slowest_loop));
  if (charges && charges->has_loss()) lowest = std::min(lowest, 1.0);
  const ImpedanceFunction z = [&](double frequency) { return impedance(frequency); };
  solution.requested = sample(z, problem.frequencies);
  solution.dense = sample(z, fitting_frequencies(lowest, top, resonances));
  solution.elastance.setZero(n, n);
  // Many branches are reduced much faster than they are fitted.
  const auto count = std::ssize(topology.branches);
  if (charges || (problem.conductors == Conductors::lossy && count > few_branches))
    solution.circuit = sample_circuit(
        [&](double frequency) { return magnetic_impedance(frequency); },
        [&](double frequency) -> ComplexMatrix {
          return charges ? charges->elastances(frequency) : ComplexMatrix::Zero(count, count);
        },
        solution.dense.frequencies);
  if (!charges) return solution;
  solution.elastance = charges->branch_elastance(), solution.c_maxwell = charges->maxwell();
  if (!charges->converged())
    solution.warnings.emplace_back(
        "the band has more resonances than stray can resolve, so the impedance near its top is "
        "wrong. Lower the top of `frequencies`.");
  return solution;
}

}  // namespace stray::peec
