#include "peec/layers/bar_errors.h"

#include "peec/bars/eddy_error.h"
#include "peec/bars/estimates.h"
#include "peec/layers/indicators.h"
#include "peec/layers/sheet_currents.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

/// In thicknesses: how much longer or shorter a bar may be than the solid, where it stands on a
/// layer. Chosen as for the stem of a tee.
constexpr double foot_length = 0.25;

ChargedConductors charged_conductors(const LayerPass& pass, const LevelReadings& readings) {
  const SheetCircuit& circuit = pass.circuit;
  std::vector<BoundingBox> boxes(pass.topology.conductors.size());
  for (size_t k = 0; k < circuit.panels.size(); ++k) {
    if (!circuit.holds_charge(k)) continue;
    for (const Point& corner : circuit.panels[k].corners())
      boxes[pass.panel_conductors[k]].add(corner);
  }
  ChargedConductors conductors{{}, {}, Vector::Zero(std::ssize(boxes)), readings.charge_on_bars};
  for (const int panel : circuit.bar_nodes.panels)
    conductors.of_node.push_back(circuit.holds_charge(panel) ? pass.panel_conductors[panel] : -1);
  for (const BoundingBox& box : boxes) conductors.balls.push_back(box.ball());
  conductors.capacitances(judged_conductors(pass)) = readings.c.diagonal();
  return conductors;
}

}  // namespace

LevelReadings::LevelReadings(LayerPass& pass) {
  const int count = pass.topology.conducting_branches;
  const double frequency = loss_frequency(pass);
  if (frequency < pass.probe_frequency) pass.multiport->resolve(frequency, 0, count);
  const ComplexMatrix z = pass.magnetic_impedance(frequency).topLeftCorner(count, count);
  l_pec = pass.multiport->l_pec().topLeftCorner(count, count);
  l = z.imag() / (2 * pi * frequency), r = z.real();
  if (!pass.capacitance) return;
  const Block potentials = conductor_potentials(pass);
  const auto response = pass.capacitance->respond(potentials, 1e-4);
  c = response.energies;
  const Block own = response.charges.cwiseProduct(potentials);
  const Block on_bars = own.bottomRows(own.rows() - pass.capacitance->first_of_bars());
  charge_on_bars = on_bars.colwise().sum().cwiseQuotient(own.colwise().sum()).maxCoeff();
}

ErrorEstimate LevelReadings::error_after(const LevelReadings& coarser) const {
  return {left_of_change * largest_share(l - coarser.l, l),
          left_of_loss * largest_share(r - coarser.r, r),
          left_of_change * largest_share(c - coarser.c, c)};
}

ErrorEstimate bars_idealisation_error(const LayerPass& pass, const StructureBars& bars,
                                      const LevelReadings& readings) {
  std::vector<Bar> with_feet = bars.graph.bars;
  for (Bar& bar : with_feet) {
    for (const auto& foot : pass.structure.feet) {
      if (foot.first == bar.from || foot.first == bar.to)
        bar.uncertain_length += foot_length * bar.thickness();
    }
  }
  ErrorEstimate error;
  if (pass.capacitance) error.c = bar_charge_error(with_feet, charged_conductors(pass, readings));
  const int count = pass.topology.conducting_branches;
  if (count == 0) return error;
  const double frequency = loss_frequency(pass);
  const Block x = pass.multiport->currents_at(2 * pi * frequency).leftCols(count);
  Matrix currents(with_feet.size(), count), uncertain_loss = Matrix::Zero(count, count);
  Eigen::Index first = x.rows();
  for (auto k = std::ssize(with_feet); k-- > 0;) {
    const Bar& bar = with_feet[k];
    const Matrix& equivalents = bars.modes[k].currents;
    const Matrix own = x.middleRows(first -= equivalents.cols(), equivalents.cols());
    currents.row(k) = equivalents.colwise().sum() * own;
    uncertain_loss +=
        (bar.uncertain_length + face_length(bar)) / bar.length() * own.transpose() * own;
  }
  const MissedEddyCurrents eddies = missed_eddy_currents(bars.graph, currents, {frequency},
                                                         point_currents_of(pass, x, WithBars::no));
  error.l = std::hypot(joint_inductance_error(with_feet, currents, readings.l_pec),
                       largest_share(eddies.inductance, readings.l_pec));
  if (pass.problem.conductors == Conductors::lossy)
    error.r = std::hypot(largest_share(uncertain_loss, readings.r),
                         largest_share(eddies.resistance[0], readings.r));
  return error;
}

}  // namespace stray::peec
