#include "solvers/integral/layers/solve_layers.h"

#include <fmt/core.h>

#include "linalg/direct/factor_tally.h"
#include "model/constants.h"
#include "solution/validity.h"
#include "solvers/integral/adapt/estimates.h"
#include "solvers/integral/charges/band.h"
#include "solvers/integral/layers/layer_fields.h"
#include "solvers/integral/layers/layer_sensitivity.h"
#include "solvers/integral/layers/neighbour_nets.h"
#include "solvers/integral/layers/refinement.h"
#include "solvers/integral/layup/parts.h"
#include "solvers/integral/segments/body_paths.h"
#include "stray/text.h"

namespace stray::integral {
namespace {

/// `auto` leaves thicker and stouter metal to the finite elements: the edges' model is fitted and
/// tested up to these.
constexpr double thickest_layer = 0.5e-3, least_width_in_thicknesses = 4;

void require_thin(const Model& model, const Layup& layup) {
  for (int k = 0; const Body& body : model.bodies) {
    if (std::ranges::count(layup.barrels, k++, &Barrel::part) > 0 || !is_flat(body)) continue;
    const Footprint flat = *footprint_of(body.shape);
    if (flat.high - flat.low >
        std::min(thickest_layer, mean_width(flat.region) / least_width_in_thicknesses))
      throw Unsuited(body.place, "the body " + quote(body.name) + " is too thick for a layer");
  }
}

Solution values_of(const LayerPass& pass) {
  const Model& model = pass.model;
  const SheetMultiport& multiport = *pass.multiport;
  Solution solution{pass.topology};
  const int count = solution.conducting_branches;
  const bool lossy = model.conductors == Conductors::lossy;
  solution.l_pec = multiport.l_pec().topLeftCorner(count, count);
  solution.r_dc = solution.r_lumped =
      (lossy ? 1 : 0) * multiport.r_dc().topLeftCorner(count, count);
  solution.l_dc = solution.l_lumped =
      lossy ? multiport.l_dc().topLeftCorner(count, count) : solution.l_pec;
  if (model.lumped_at > 0) {
    const ComplexMatrix z = pass.magnetic_impedance(model.lumped_at).topLeftCorner(count, count);
    solution.r_lumped = z.real(), solution.l_lumped = z.imag() / (2 * pi * model.lumped_at);
  }
  solution.resonances = pass.resonances;
  sample_band(
      model, [&](double frequency) { return pass.magnetic_impedance(frequency); },
      multiport.slowest_loop(), pass.charges, solution);
  return solution;
}

std::vector<std::string> warnings_of(const RefinedLayers& refined) {
  const LayerPass& pass = *refined.pass;
  const Model& model = pass.model;
  std::vector<std::string> warnings = pass.layup.warnings;
  // No setting lowers the floor, so up to twice `accuracy` the estimate itself is warning enough.
  const bool has_high_floor = !is_within(refined.floor, 2 * model.accuracy),
             is_rough = !has_high_floor && !is_within(refined.estimate, 2 * model.accuracy);
  const std::string cure =
      refined.is_stuck || refined.is_settled ? "Finer triangles would gain little."
      : model.board
          ? "Raise `mesh.max_unknowns`, keep less of the board with `region`, or ask for less."
          : "Raise `mesh.max_unknowns`, or ask for less.";
  if (refined.stopped)
    warnings.push_back(
        accuracy_missed(model, in_percent(refined.estimate), "stopped " + *refined.stopped));
  else if ((!refined.is_settled || is_rough) && model.mesh.adapt)
    warnings.push_back("refinement stopped short of `accuracy`, with an estimated error of " +
                       in_percent(refined.estimate) + ". " + cure);
  if (has_high_floor)
    warnings.push_back("as layers, the metal's edges" +
                       std::string(pass.layup.dielectrics.empty() ? "" : " and the dielectric's") +
                       " may put it off by " + in_percent(refined.floor) +
                       (model.board ? "." : ". Use `method: fem` for less."));
  if (auto large = electrically_large(model, norm(pass.layup.bounds().size())))
    warnings.push_back(*large);
  return warnings;
}

}  // namespace

Solution solve_as_layers(const Model& model, const SolveOptions& options, bool may_decline) {
  StageClock clock(options.progress);
  factor_tally() = {};
  clock.start("mesh");
  const Layup layup = layup_with_neighbours(model, options, clock);
  if (may_decline) require_thin(model, layup);
  if (layup.islands.empty())
    throw Unsuited(model.file.string(), "holes leave nothing of its layers");
  const LayupBars bars(model, layup);
  const RefinedLayers refined = refine_layers(model, layup, bars, options, clock);
  if (may_decline && !is_within(refined.stopped ? refined.floor : refined.estimate, model.accuracy))
    throw Unsuited(model.file.string(),
                   "layers would be off by up to " + in_percent(refined.estimate));
  LayerPass& pass = *refined.pass;
  pass.solve_band(clock);
  Solution solution = values_of(pass);
  solution.error_estimate = refined.estimate;
  std::ranges::copy(warnings_of(refined), std::back_inserter(solution.warnings));
  const double frequency = std::max(model.lumped_at, 1e-3 * solution.dense.frequencies.front());
  if (options.field_currents) {
    clock.start("fields");
    ComplexMatrix currents = options.field_currents(pass.impedance_without_charges(frequency));
    if (currents.bottomRows(currents.rows() - solution.conducting_branches).norm() > 1e-6)
      currents = options.field_currents(pass.impedance(frequency));
    solution.fields = layer_fields(pass, frequency, currents, options.volume_fields);
  }
  if (options.lumped_currents) {
    clock.start("sensitivity");
    add_sensitivities(
        pass, bars, frequency,
        options.lumped_currents(solution.r_lumped + laplace(frequency) * solution.l_lumped),
        solution);
  }
  solution.statistics = {pass.circuit.unknowns(),
                         {{"triangles", std::ssize(pass.mesh.cells)},
                          {"vias", std::ssize(layup.barrels)},
                          {"segments", std::ssize(bars.frame.bars)},
                          {"panels", std::ssize(pass.circuit.panels)},
                          {"basis", pass.multiport->basis_size()},
                          {"passes", refined.passes}},
                         factor_tally().by_name(),
                         clock.stop()};
  solution.statistics.costs.emplace_back("matrix_bytes", pass.multiport->bytes());
  return solution;
}

}  // namespace stray::integral
