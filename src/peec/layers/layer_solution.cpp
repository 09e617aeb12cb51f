#include "peec/layers/layer_solution.h"

#include "driver/validity.h"
#include "peec/layers/layer_fields.h"
#include "peec/layers/layer_sensitivity.h"

namespace stray::peec {
namespace {

/// A bar's skin effect lies in the basis, and not in a law as a sheet's does. Solutions at real s
/// up to the top of the band leave its R 6 % too high there. The complex solution removes that; on
/// a large mesh, a real one further up is the cheaper way.
void resolve_skin_of_bars(LayerPass& pass, StageClock& clock) {
  constexpr size_t most_panels_to_match = 10'000;
  constexpr double further_up = 6;
  if (pass.structure.has_typical_bars || pass.problem.conductors == Conductors::pec) return;
  clock.start("sweep");
  const double top = std::min(top_frequency(pass.problem), pass.probe_frequency);
  const int count = pass.topology.conducting_branches;
  if (pass.circuit.panels.size() <= most_panels_to_match)
    pass.multiport->match(top, count);
  else
    pass.multiport->resolve(further_up * top, 0, count);
}

}  // namespace

Solution solution_of(LayerPass& pass, const StructureBars& bars, const Goals& goals,
                     StageClock& clock) {
  const LayeredStructure& structure = pass.structure;
  resolve_skin_of_bars(pass, clock);
  pass.solve_band(clock);
  Solution solution = pass.values();
  std::ranges::copy(structure.warnings, std::back_inserter(solution.warnings));
  if (auto large = electrically_large(pass.problem, norm(structure.bounds().size())))
    solution.warnings.push_back(*large);
  const double frequency = field_frequency(pass.problem, solution);
  if (goals.fields != Goals::FieldKind::none) {
    clock.start("fields");
    ComplexMatrix currents = goals.field_currents(pass.impedance_without_charges(frequency));
    if (currents.bottomRows(currents.rows() - solution.conducting_branches).norm() > 1e-6)
      currents = goals.field_currents(pass.impedance(frequency));
    solution.fields =
        layer_fields(pass, frequency, currents, goals.fields == Goals::FieldKind::volume);
  }
  if (goals.sensitivities || has_design_gradients(pass.problem, goals)) {
    clock.start("sensitivity");
    add_derivatives(pass, bars, goals, frequency, solution);
  }
  solution.statistics = {pass.circuit.unknowns(),
                         {{"triangles", std::ssize(pass.mesh.cells)},
                          {"vias", std::ssize(structure.barrels)},
                          {"segments", std::ssize(bars.graph.bars)},
                          {"panels", std::ssize(pass.circuit.panels)},
                          {"basis", pass.multiport->basis_size()}},
                         {{"matrix_bytes", pass.multiport->bytes()}}};
  return solution;
}

}  // namespace stray::peec
