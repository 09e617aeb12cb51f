#include "fem/pass_solution.h"

#include <fmt/format.h>

#include "driver/conductors.h"
#include "driver/sampling.h"
#include "fem/direct/direct.h"
#include "fem/direct/full_wave_sweep.h"
#include "fem/dual_image.h"
#include "fem/field_output.h"
#include "fem/reduction/causal_crossover.h"
#include "fem/sensitivity/sensitivities.h"
#include "fem/validity.h"
#include "problem/constants.h"

namespace stray::fem {
namespace {

/// Everything but the sweep.
Solution lumped_values(const Quasistatic& q, const CausalCrossover& crossover) {
  const MqsMultiport& multiport = *q.multiport;
  Solution solution{q.terminals};
  const int n = solution.conducting_branches;
  solution.r_dc = multiport.r_dc().topLeftCorner(n, n);
  solution.l_dc = multiport.l_dc().topLeftCorner(n, n);
  solution.l_pec = multiport.l_pec().topLeftCorner(n, n);
  const double frequency = q.lumped_frequency();
  const ComplexMatrix lumped = crossover.multiport(frequency).topLeftCorner(n, n);
  solution.r_lumped = lumped.real();
  solution.l_lumped = lumped.imag() / (2 * pi * frequency);
  solution.elastance = Matrix::Zero(n, n);
  if (q.darwin) {
    solution.elastance = q.darwin->branch_elastance();
    solution.c_maxwell = q.darwin->statics().maxwell_capacitance();
    solution.resonances = q.darwin->resonances([&](double f) { return crossover.multiport(f); });
  }
  return solution;
}

void sweep(const Quasistatic& q, const CausalCrossover& crossover, const std::vector<double>& dense,
           StageClock& clock, Solution& solution) {
  const Problem& problem = q.d.problem;
  if (problem.physics == Physics::full_wave) {
    clock.start("direct solves");
    sweep_full_wave(q, dense, clock, solution);
    crossover.correct(solution.dense);
    return crossover.correct(solution.requested);
  }
  clock.start("sweep");
  const auto reduced = [&](double f) { return q.on_branches(f, crossover.multiport(f)); };
  const auto direct = [&](double frequency) {
    if (frequency == 0) return q.impedance(0);
    clock.tell(fmt::format("solving directly at {:.4g} Hz", frequency));
    return q.darwin ? direct_darwin(q, frequency) : direct_mqs(q, frequency);
  };
  solution.dense = sample(reduced, dense);
  if (problem.solver == Solver::reduced) {
    solution.requested = sample(reduced, problem.frequencies);
    return;
  }
  clock.start("direct solves");
  solution.requested = sample(direct, problem.frequencies);
  crossover.correct(solution.requested);
}

void add_sensitivities(const Quasistatic& q, const Goals& goals, StageClock& clock,
                       Solution& solution) {
  if (!goals.sensitivities) return;
  clock.start("sensitivity");
  const ComplexMatrix currents = goals.lumped_currents(solution, q.lumped_frequency());
  if (solution.fields) add_shape_gradients(q, currents, *solution.fields);
  solution.sensitivities = sensitivities_of(q, q.lumped_frequency(), currents, solution.warnings);
}

Solution within_one_wall(const Quasistatic& q, const Goals& goals, StageClock& clock) {
  const Problem& problem = q.d.problem;
  clock.start("sweep");
  const CausalCrossover crossover(q);
  Solution solution = lumped_values(q, crossover);
  solution.statistics = {q.d.unknowns(), {{"tetrahedra", q.d.topology.tet_count()}}};
  solution.warnings = validity_warnings(q);
  const std::vector<double> dense =
      fitting_frequencies(lowest_dynamic_frequency(q), top_frequency(problem), solution.resonances);
  sweep(q, crossover, dense, clock, solution);
  if (problem.physics == Physics::darwin && problem.boundary.kind != BoundaryKind::dual_image &&
      !has_resonant_cores(problem))
    solution.circuit = sample_circuit([&](double f) { return crossover.multiport(f); },
                                      [&](double f) { return q.darwin->elastances(f); }, dense);
  if (goals.fields != Goals::FieldKind::none) {
    clock.start("fields");
    const double frequency = q.lumped_frequency();
    solution.fields = compute_fields(q, frequency, goals.field_currents(q.impedance(frequency)),
                                     goals.fields == Goals::FieldKind::volume);
    solution.fields->body_names = body_names(problem);
  }
  add_sensitivities(q, goals, clock, solution);
  return solution;
}

void add_image(std::unique_ptr<Quasistatic> electric, const Goals& goals, StageClock& clock,
               Solution& solution) {
  const Problem& problem = electric->d.problem;
  const SkinModel& skin = electric->d.skin;
  Mesh mesh = electric->d.topology.mesh;
  electric.reset();
  clock.tell("solving with the magnetic wall");
  Quasistatic image(problem, skin, std::move(mesh), OuterBoundary::magnetic, clock);
  image.solve_sweep(Sweep::exact, clock);
  const CausalCrossover crossover(image);
  Solution magnetic = lumped_values(image, crossover);
  sweep(image, crossover, solution.dense.frequencies, clock, magnetic);
  add_sensitivities(image, goals, clock, magnetic);
  average_with_image(magnetic, solution);
}

}  // namespace

Solution solution_of(std::unique_ptr<Quasistatic>& pass, const Goals& goals, StageClock& clock) {
  Solution solution = within_one_wall(*pass, goals, clock);
  if (pass->d.problem.boundary.kind == BoundaryKind::dual_image)
    add_image(std::move(pass), goals, clock, solution);
  return solution;
}

bool needs_no_further_solve(const Problem& problem, const Goals& goals) {
  return problem.physics != Physics::full_wave && problem.solver == Solver::reduced &&
         problem.boundary.kind != BoundaryKind::dual_image &&
         goals.fields != Goals::FieldKind::volume && !goals.sensitivities;
}

}  // namespace stray::fem
