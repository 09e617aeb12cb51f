#include "surface/pass.h"

#include "driver/estimate.h"
#include "linalg/kernels/dense.h"
#include "linalg/kernels/symmetric.h"
#include "problem/constants.h"
#include "surface/currents/wheeler.h"

namespace stray::surface {
namespace {

std::span<const Branch> conducting_branches(const TerminalTopology& topology) {
  return {topology.branches.data(), static_cast<size_t>(topology.conducting_branches)};
}

std::vector<int> conductors_of_triangles(const Shell& shell) {
  std::vector<int> conductors;
  for (int t = 0; t < shell.metal_size(); ++t)
    conductors.push_back(shell.metal.of_vertex[shell.triangles[t][0]]);
  return conductors;
}

/// The solvers' tolerances in energy, as shares of `accuracy`. Chosen. Those of the perfect
/// currents and of the charges are tight, since the error estimate reads their residuals. The
/// inductance of a charging current only shifts a resonance, by half its error.
constexpr double perfect_share = 0.05, charge_share = 0.01, sweep_share = 0.1,
                 charging_share = 0.25;

SingleLayer filled(const Shell& shell, StageClock& clock) {
  clock.start("fill");
  return {shell.panels, shell.metal_size()};
}

}  // namespace

SurfacePass::SurfacePass(const Shell& its_shell, const TerminalTopology& its_topology,
                         StageClock& clock)
    : PeecPass(its_shell.problem),
      shell(its_shell),
      topology(its_topology),
      single_layer(filled(shell, clock)),
      feeds(shell.branch_feeds(conducting_branches(topology))) {
  clock.start("currents");
  start_multiport();
  clock.start("direct currents");
  const bool has_resistance =
      problem.conductors == Conductors::lossy && topology.conducting_branches > 0;
  if (topology.conducting_branches > 0) interior.emplace(shell, shell.metal.entities);
  if (has_resistance) direct.emplace(shell, *interior, conducting_branches(topology));
  if (problem.physics == Physics::mqs) return;
  clock.start("charges");
  capacitance.emplace(shell, single_layer);
  Block members = zeros(shell.metal_size(), shell.metal.count());
  for (int t = 0; const int conductor : conductors_of_triangles(shell)) members(t++, conductor) = 1;
  of_conductors = capacitance->solve(members, charge_share * problem.accuracy);
  maxwell = symmetric_part(transposed_product({&members}, of_conductors.charges));
}

void SurfacePass::start_multiport() {
  const Block perfect = multiport ? multiport->perfect_moments() : Block();
  multiport.reset();
  circuit.emplace(shell, columns);
  multiport.emplace(*circuit, single_layer, perfect_share * problem.accuracy);
  multiport->add_ports(multiply(circuit->feeds, feeds));
  if (perfect.size() > 0) multiport->start_from(perfect);
  multiport->resolve_perfect(0, topology.conducting_branches);
}

void SurfacePass::add_charges() {
  peec::ChargeSites sites{conductors_of_triangles(shell), shell.metal.count(),
                          shell.branch_feeds(topology.branches), circuit->feeds};
  sites.resolved_at = SurfaceMultiport::perfect_frequency;
  sites.conductor_tolerance = sites.mode_tolerance = charge_share * problem.accuracy;
  multiport->set_tolerance(charging_share * problem.accuracy);
  charges.emplace(problem, sites, *capacitance, *multiport);
  if (const Material lossiest = capacitance->lossiest(); lossiest.loss_tangent > 0)
    charges->set_dielectric(lossiest, capacitance->lossy_energies(charges->port_potentials()));
}

/// One reading of the single layer at the nodes serves the closing currents and those at DC.
void SurfacePass::find_limits(const Matrix& inner_error, StageClock& clock) {
  const int n = topology.conducting_branches;
  clock.start("limits");
  const Block sources = direct ? side_by_side(feeds, direct->moments(*interior)) : feeds,
              means = single_layer.potentials(sources),
              fields = interior->interpolated(single_layer, sources, means);
  const Screening screening(shell, *interior, fields.leftCols(n));
  limits_.l_pec = multiport->l_pec() - screening.inductance;
  if (!direct) return;
  limits_.r_dc = direct->resistance;
  // L at DC converges from below, so its estimated error is added back.
  limits_.l_dc =
      direct->inductance(*interior, means.rightCols(3 * n), fields.rightCols(3 * n)) + inner_error;
  limits_.l_dc_error = std::max(largest_ratio(inner_error, limits_.l_dc), problem.accuracy);
  direct->potentials = direct->inner = direct->flux = Block();
  clock.start("Wheeler's rule");
  // Wheeler's rule gives ∮ H² outside less ∮ H² inside. With K the surface's own current, the field
  // outside is that of K + n × H.
  const Block own = multiport->perfect_moments();
  limits_.skin_loss = wheeler_loss(shell, *multiport, single_layer, feeds) +
                      squared_currents(shell, screening.on_surface);
  limits_.feed_loss =
      squared_currents(shell, own) - squared_currents(shell, own + screening.on_surface);
}

void SurfacePass::solve_band(const Matrix& inner_error, StageClock& clock) {
  // Chosen: above this ωτ, the currents are close to those of perfect metal.
  constexpr double nearly_perfect = 10;
  const int n = topology.conducting_branches;
  if (n > 0) find_limits(inner_error, clock);
  std::optional<SkinTimes> times;
  if (problem.conductors == Conductors::lossy) {
    clock.start("skin effect");
    columns = probe_columns(shell);
    if (direct) times.emplace(shell, columns, multiport->perfect_moments());
    start_multiport();
  }
  clock.start("charge modes");
  if (capacitance) add_charges();
  clock.start("sweep");
  if (times) {
    const double highest = nearly_perfect / (2 * pi * times->shortest);
    multiport->set_tolerance(sweep_share * problem.accuracy);
    multiport->resolve(highest, 0, n);
    multiport->resolve_below(highest, n);
    correction_.emplace(shell, *multiport, limits_, *times);
  }
  if (charges)
    resonances = charges->resonances(l_pec(), [&](const Matrix& port, double frequency) {
      return (port.transpose() * magnetic_impedance(frequency) * port)(0, 0);
    });
  has_band_ = true;
}

ComplexMatrix SurfacePass::magnetic_impedance(double frequency) const {
  if (problem.conductors == Conductors::pec) return laplace(frequency) * l_pec();
  ComplexMatrix z = multiport->impedance(frequency);
  if (correction_) z += correction_->at(laplace(frequency));
  return z;
}

Matrix SurfacePass::l_pec() const {
  Matrix l = multiport->l_pec();
  l.topLeftCorner(limits_.l_pec.rows(), limits_.l_pec.cols()) = limits_.l_pec;
  return l;
}

Solution SurfacePass::values() const {
  Solution solution =
      values_from(topology, limits_.l_dc, l_pec(), correction_ ? correction_->slowest_time() : 0);
  solution.bounds_l_from_above = problem.conductors == Conductors::pec;
  return solution;
}

ErrorEstimate SurfacePass::model_error() const {
  // R is inversely proportional to a cross-section, and L and C vary at most as its fourth root.
  const double volume = volume_error(shell.topology);
  const ErrorEstimate of_geometry{topology.conducting_branches > 0 ? volume / 4 : 0,
                                  direct ? volume : 0, capacitance ? volume / 4 : 0};
  return correction_ ? in_quadrature(of_geometry, correction_->model_error(top_frequency(problem)))
                     : of_geometry;
}

}  // namespace stray::surface
