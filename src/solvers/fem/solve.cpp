#include "solvers/fem/solve.h"

#include <fmt/format.h>
#include <stray/error.h>

#include "geometry/mesher.h"
#include "linalg/direct/factor_tally.h"
#include "model/constants.h"
#include "model/cores/dispersion_fit.h"
#include "platform/memory.h"
#include "solution/conductors.h"
#include "solution/sampling.h"
#include "solvers/fem/adapt/adaptation.h"
#include "solvers/fem/direct/direct.h"
#include "solvers/fem/direct/full_wave_sweep.h"
#include "solvers/fem/dual_image.h"
#include "solvers/fem/field_output.h"
#include "solvers/fem/reduction/causal_crossover.h"
#include "solvers/fem/sensitivity/sensitivities.h"
#include "solvers/fem/validity.h"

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
  const double frequency = std::max(q.d.model.lumped_at, multiport.static_frequency());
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

void sample_sweep(const Quasistatic& q, const std::vector<double>& dense, StageClock& clock,
                  Solution& solution) {
  const Model& model = q.d.model;
  if (model.physics == Physics::full_wave) {
    clock.start("direct solves");
    return sweep_full_wave(q, dense, clock, solution);
  }
  clock.start("sweep");
  const ImpedanceFunction reduced = [&](double frequency) { return q.impedance(frequency); };
  const ImpedanceFunction direct = [&](double frequency) {
    if (frequency == 0) return q.impedance(0);
    clock.tell(fmt::format("solving directly at {:.4g} Hz", frequency));
    return q.darwin ? direct_darwin(q, frequency) : direct_mqs(q, frequency);
  };
  solution.dense = sample(reduced, dense);
  if (model.solver == Solver::direct) clock.start("direct solves");
  solution.requested = sample(model.solver == Solver::direct ? direct : reduced, model.frequencies);
}

void sweep(const Quasistatic& q, const CausalCrossover& crossover, const std::vector<double>& dense,
           StageClock& clock, Solution& solution) {
  sample_sweep(q, dense, clock, solution);
  crossover.correct(solution.dense);
  crossover.correct(solution.requested);
}

void add_sensitivities(const Quasistatic& q, const SolveOptions& options, StageClock& clock,
                       Solution& solution) {
  if (!options.lumped_currents) return;
  clock.start("sensitivity");
  const double frequency = std::max(q.d.model.lumped_at, q.multiport->static_frequency());
  solution.sensitivities = sensitivities_of(
      q, frequency,
      options.lumped_currents(solution.r_lumped + laplace(frequency) * solution.l_lumped),
      solution.warnings);
}

/// Of one pass, but for its estimate.
Solution solution_of(const Quasistatic& q, const SolveOptions& options, StageClock& clock) {
  const Model& model = q.d.model;
  clock.start("sweep");
  const CausalCrossover crossover(q);
  Solution solution = lumped_values(q, crossover);
  solution.statistics = {q.d.unknowns(), {{"tetrahedra", q.d.topology.tet_count()}}};
  solution.warnings = validity_warnings(q);
  const std::vector<double> dense =
      fitting_frequencies(lowest_dynamic_frequency(q), top_frequency(model), solution.resonances);
  sweep(q, crossover, dense, clock, solution);
  if (model.physics == Physics::darwin && model.boundary.kind != BoundaryKind::dual_image &&
      !has_resonant_cores(model))
    solution.circuit = sample_circuit([&](double f) { return crossover.multiport(f); },
                                      [&](double f) { return q.darwin->elastances(f); }, dense);
  if (options.field_currents) {
    clock.start("fields");
    const double frequency = std::max(model.lumped_at, q.multiport->static_frequency());
    solution.fields = compute_fields(q, frequency, options.field_currents(q.impedance(frequency)),
                                     options.volume_fields);
    solution.fields->body_names = body_names(model);
    if (options.lumped_currents)
      add_inductance_drops(
          q, options.lumped_currents(solution.r_lumped + laplace(frequency) * solution.l_lumped),
          *solution.fields);
  }
  add_sensitivities(q, options, clock, solution);
  return solution;
}

void add_image(std::unique_ptr<Quasistatic> electric, const SolveOptions& options,
               StageClock& clock, Solution& solution) {
  const Model& model = electric->d.model;
  const SkinModel& skin = electric->d.skin;
  Mesh mesh = electric->d.topology.mesh;
  electric.reset();
  clock.tell("solving with the magnetic wall");
  const Quasistatic image(model, skin, std::move(mesh), OuterBoundary::magnetic, clock);
  const CausalCrossover crossover(image);
  Solution magnetic = lumped_values(image, crossover);
  sweep(image, crossover, solution.dense.frequencies, clock, magnetic);
  add_sensitivities(image, options, clock, magnetic);
  average_with_image(magnetic, solution);
}

/// Whether a pass has all that its solution needs, so that this costs next to nothing.
bool needs_no_further_solve(const Model& model, const SolveOptions& options) {
  return model.physics != Physics::full_wave && model.solver == Solver::reduced &&
         model.boundary.kind != BoundaryKind::dual_image && !options.volume_fields &&
         !options.lumped_currents;
}

Solution solve_on(const Model& model, const SolveOptions& options, Mesh mesh, StageClock& clock) {
  const OuterBoundary boundary = model.boundary.kind == BoundaryKind::magnetic
                                     ? OuterBoundary::magnetic
                                     : OuterBoundary::electric;
  const Topology coarse(mesh);
  const MetalPieces metal(model, coarse);
  if (metal.count() == 0) {
    throw InputError(
        fmt::format("{}: the model has no metal.\nGive a body a material with a conductivity.",
                    model.file.string()));
  }
  if (options.check_topology)
    options.check_topology(lay_out_branches(metal.names, metal.of_terminal, model.physics,
                                            boundary == OuterBoundary::electric));
  const SkinModel skin(model, coarse);

  Solution solution;
  EarlyEnd early_end{options.reason_to_stop};
  if (needs_no_further_solve(model, options))
    early_end.keep = [&](const Quasistatic& q) { solution = solution_of(q, options, clock); };
  Adapted adapted = adapt(model, skin, std::move(mesh), boundary, clock, early_end);
  if (adapted.solution) solution = solution_of(*adapted.solution, options, clock);
  solution.error_estimate = adapted.estimate;
  // No mesh lowers the error of a permeability table's fit.
  const CoreFitErrors of_tables = core_fit_errors(model);
  solution.error_estimate.l = std::hypot(solution.error_estimate.l, of_tables.l);
  solution.error_estimate.r = std::hypot(solution.error_estimate.r, of_tables.r);
  solution.statistics.counts.emplace_back("passes", adapted.passes);
  for (const auto& earlier : {adapted.warnings, coarse.mesh.warnings})
    solution.warnings.insert(solution.warnings.begin(), earlier.begin(), earlier.end());
  if (model.boundary.kind == BoundaryKind::dual_image)
    add_image(std::move(adapted.solution), options, clock, solution);
  return solution;
}

}  // namespace

Solution solve(const Model& model, const SolveOptions& options) {
  StageClock clock(options.progress);
  factor_tally() = {};
  clock.tell("meshing");
  clock.start("mesh");
  Mesh mesh = mesh_model(model, options.progress);
  try {
    Solution solution = solve_on(model, options, std::move(mesh), clock);
    solution.statistics.seconds = clock.stop();
    solution.statistics.costs = factor_tally().by_name();
    return solution;
  } catch (const OutOfMemory& shortage) {
    throw OutOfMemory(
        fmt::format("{}: {}.\nAsk for less `accuracy`, a larger `mesh.size` or `mesh: {{order: "
                    "1}}`, leave out small features, "
                    "or use a machine with more memory.",
                    model.file.string(), shortage.what()));
  }
}

}  // namespace stray::fem
