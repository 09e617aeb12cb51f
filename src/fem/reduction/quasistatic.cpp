#include "fem/reduction/quasistatic.h"

#include <algorithm>

#include "fem/domain/materials.h"
#include "linalg/kernels/dense.h"
#include "problem/constants.h"

namespace stray {
namespace {

// The tolerances of the reduced bases, as errors in energy summed over about twenty test
// frequencies. Chosen; the tests against `solver: direct` check them.
constexpr double energy_tolerance = 2e-5, rough_tolerance = 1e-3, mode_tolerance = 1e-7;

/// The top of the band, and each resonance.
std::vector<double> frequencies_of(const Quasistatic& q) {
  std::vector<double> frequencies{top_frequency(q.d.problem)};
  if (q.darwin) std::ranges::copy(q.darwin->modes().resonances, std::back_inserter(frequencies));
  return frequencies;
}

}  // namespace

Quasistatic::Quasistatic(const Problem& problem, const SkinModel& skin, Mesh mesh,
                         OuterBoundary boundary, StageClock& clock, Charges charges)
    : d(problem, skin, std::move(mesh), boundary),
      terminals(lay_out_branches(d.metal.names, d.metal.of_terminal, problem.physics,
                                 boundary == OuterBoundary::electric)),
      source(d),
      leads(d, terminals) {
  const double top = top_frequency(problem);
  Sparse insulators = insulator_stiffness(d);
  {
    const StaticSolver solver(d, source, leads, insulators);
    const Block branches = d.branch_vectors(terminals.branches);
    if (problem.physics == Physics::mqs) {
      fields = solver.solve(branches, StaticSolver::Ports::branches);
    } else {
      clock.start("charge modes");
      darwin.emplace(d, solver, branches, charges == Charges::moving ? top : 0, mode_tolerance,
                     fields);
    }
  }
  // The largest factors come next, and only `--fields` and `solver: direct` need these again.
  source.drop_factor();
  if (darwin) darwin->statics().drop_factor();
  clock.start("eddy currents");
  const bool lossy = problem.conductors == Conductors::lossy;
  eddy.emplace(d, std::move(insulators), lossy ? std::ranges::max(frequencies_of(*this)) : 0);
  multiport.emplace(d, source, leads, *eddy, fields);
  source.drop_matrices();
}

void Quasistatic::solve_sweep(Sweep wanted, StageClock& clock) {
  clock.start("eddy currents");
  const double top = top_frequency(d.problem);
  const auto driven = [&](double frequency, const ComplexMatrix& z) -> ComplexMatrix {
    const ComplexMatrix all = ComplexMatrix::Identity(z.rows(), z.cols());
    if (!darwin) return all;
    const auto& resonances = darwin->modes().resonances;
    const auto mode = std::ranges::find(resonances, frequency);
    if (mode != resonances.end()) return all.col(branch_count() + (mode - resonances.begin()));
    return frequency <= top ? darwin->currents(frequency, z) : all.leftCols(0);
  };
  const double resonance = darwin ? darwin->lowest_resonance(multiport->l_pec()) : 0;
  const auto tolerance = [&](double frequency) {
    // R is an ever smaller part of Z as the skin thins, and a resonance multiplies any error.
    const double loss = std::sqrt(1 + frequency / d.skin.groups.front().crossover_end);
    if (wanted == Sweep::rough) return rough_tolerance / loss;
    // A core of high permittivity resonates through the surrounding air, with almost no damping.
    if (d.core_vectors && has_resonant_cores(d.problem)) return 1e-4 * energy_tolerance;
    return energy_tolerance / std::max(loss, darwin && 3 * frequency > resonance ? 300.0 : 1.0);
  };
  multiport->converge(frequencies_of(*this), {driven, tolerance});
  sweep = needs_sweep(d.problem) ? wanted : Sweep::exact;
}

double Quasistatic::sweep_error() const {
  if (sweep == Sweep::rough) return rough_tolerance * std::max(multiport->shortfall(), 1.0);
  return energy_tolerance * multiport->shortfall();
}

ComplexMatrix Quasistatic::impedance(double frequency) const {
  return on_branches(frequency, multiport->impedance(frequency));
}

ComplexMatrix Quasistatic::on_branches(double frequency, const ComplexMatrix& z) const {
  return darwin ? darwin->impedance(frequency, z) : z;
}

ComplexMatrix Quasistatic::currents(double frequency) const {
  if (!darwin || frequency == 0) return ComplexMatrix::Identity(fields.count(), branch_count());
  return darwin->currents(frequency, multiport->impedance(frequency));
}

double lowest_dynamic_frequency(const Quasistatic& q) {
  const MqsMultiport& multiport = *q.multiport;
  const Matrix l_dc = multiport.l_dc();
  const auto is_static = [&](double frequency) {
    const ComplexMatrix z = multiport.impedance(frequency);
    // With perfect metal there is no DC resistance to compare a core's loss with.
    const Matrix least =
        q.d.problem.conductors == Conductors::pec ? Matrix(10 * z.imag()) : multiport.r_dc();
    return largest_ratio(z.real() - multiport.r_dc(), least) < 1e-4 &&
           largest_ratio(l_dc - z.imag() / (2 * pi * frequency), l_dc) < 1e-4;
  };
  double frequency = top_frequency(q.d.problem) / 1000;
  while (frequency > multiport.static_frequency() && !is_static(frequency)) frequency /= 10;
  return q.darwin && !lossy_dielectrics(q.d.problem).empty() ? std::min(frequency, 1.0) : frequency;
}

}  // namespace stray
