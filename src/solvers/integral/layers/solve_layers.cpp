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

/// `auto` leaves narrower metal to the finite elements: the edges' model is fitted and tested up to
/// these widths, in thicknesses. Anything thicker than a foil must be a wide plate.
constexpr double thickest_foil = 0.5e-3, least_foil_width = 4, least_plate_width = 20;

void require_thin(const Model& model, const Layup& layup) {
  for (int k = 0; const Body& body : model.bodies) {
    if (std::ranges::count(layup.barrels, k++, &Barrel::part) > 0 || !is_flat(body)) continue;
    const Footprint flat = *footprint_of(body.shape);
    const double thickness = flat.high - flat.low;
    if (mean_width(flat.region) <
        thickness * (thickness > thickest_foil ? least_plate_width : least_foil_width))
      throw Unsuited(body.place, "the body " + quote(body.name) + " is too thick for a layer");
  }
}

/// A bar's skin effect lies in the basis, and not in a law as a sheet's does. Solutions at real s
/// up to the top of the band leave its R 6 % too high there. The complex solution removes that; on
/// a large mesh, a real one further up is the cheaper way.
void resolve_skin_of_bars(LayerPass& pass, StageClock& clock) {
  constexpr size_t most_panels_to_match = 10'000;
  constexpr double further_up = 6;
  if (pass.circuit.filaments.empty() || pass.model.conductors == Conductors::pec) return;
  clock.start("sweep");
  const double top = std::min(top_frequency(pass.model), pass.probe_frequency);
  const int count = pass.topology.conducting_branches;
  if (pass.circuit.panels.size() <= most_panels_to_match)
    pass.multiport->match(top, count);
  else
    pass.multiport->resolve(further_up * top, 0, count);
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
  const bool has_high_floor = !is_within(refined.floor, model.accuracy);
  const std::string cure =
      refined.is_stuck || refined.is_settled ? "Finer triangles would gain little."
      : model.board
          ? "Raise `mesh.max_unknowns`, keep less of the board with `region`, or ask for less."
          : "Raise `mesh.max_unknowns`, or ask for less.";
  if (refined.stopped)
    warnings.push_back(
        accuracy_missed(model, in_percent(refined.estimate), "stopped " + *refined.stopped));
  else if (model.mesh.adapt && !is_within(refined.estimate, model.accuracy) &&
           !(has_high_floor && refined.is_settled))
    warnings.push_back("refinement stopped short of `accuracy`, with an estimated error of " +
                       in_percent(refined.estimate) + ". " + cure);
  if (has_high_floor)
    warnings.push_back(
        "the layers' models of edges, joints and dielectrics leave an estimated error of " +
        in_percent(refined.floor) + ", which is more than `accuracy`" +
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
  const RefinedLayers refined = refine_layers(model, layup, options, clock);
  const LayupBars& bars = *refined.bars;
  if (may_decline && !is_within(refined.stopped ? refined.floor : refined.estimate, model.accuracy))
    throw Unsuited(model.file.string(),
                   "layers would be off by up to " + in_percent(refined.estimate));
  LayerPass& pass = *refined.pass;
  resolve_skin_of_bars(pass, clock);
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
