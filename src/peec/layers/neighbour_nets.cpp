#include "peec/layers/neighbour_nets.h"

#include <memory>
#include <numeric>

#include "peec/layers/copper_window.h"
#include "peec/layers/neighbour_effects.h"
#include "stray/error.h"

namespace stray::peec {
namespace {

using pcb::Cluster;

/// Of `accuracy`: the sum of the bounds on the effects of the neighbours that are left out. Chosen.
/// On a small board an effect may nearly reach its bound.
constexpr double neglected_share = 0.3, neglected_share_if_large = 0.6;

/// Of `accuracy`, beyond each side of a window. Chosen: the heat at DC, the bound on the effect of
/// the model's own nets, and that of a neighbour.
constexpr double heat_beyond = 0.1, own_effect_beyond = 0.45, neighbour_beyond = 0.2;

/// The planes of a large board screen its far copper, so that has about this share of its bound.
/// Chosen: `trimmed_boards` in tests/validation/layers.py checks it against the whole copper.
constexpr double effect_per_bound = 1.0 / 3;

/// Of a case's current: the most that may leave the window through one side. Chosen.
constexpr double most_leaving = 0.2;

/// Chosen: the heat of a branch that is no port counts this much of a port's.
constexpr double branch_weight = 0.2;

/// Chosen: the error in energy of the rough currents. Their far field needs them nearly converged.
constexpr double rough_tolerance = 2e-3;

/// Copper with fewer corners is solved whole, which takes only seconds.
constexpr size_t few_corners = 10'000;

/// Chosen: the first triangles' longest side, as a share of the copper's diagonal.
constexpr double rough_side = 1.0 / 12;

size_t corners_of(const std::vector<Cluster>& copper) {
  size_t count = 0;
  for (const Cluster& cluster : copper) {
    for (const pcb::Patch& patch : cluster.patches) {
      for (const Ring& ring : patch.polygon) count += ring.size();
    }
  }
  return count;
}

/// Some of a board's copper on its first triangles.
struct RoughPass {
  RoughPass(const Problem& problem, std::vector<Cluster> copper)
      : structure(layered_structure_of(problem, std::move(copper))),
        bars(problem, structure),
        pass(problem, structure, bars,
             first_triangulations(structure, rough_side * norm(structure.bounds().size()))),
        wiring(wire_ports(problem, pass.topology)) {}

  LayeredStructure structure;
  StructureBars bars;
  LayerPass pass;
  Wiring wiring;
};

/// Moves each side out until little of any current crosses it. A wide bar may carry all of a
/// current and yet hold little of its heat.
void take_in_currents(const LayerPass& pass, const Block& x, CopperWindow& window) {
  constexpr int cuts = 200;
  const LayerMesh& mesh = pass.mesh;
  const Bounds bounds = pass.structure.bounds();
  const double step = norm(bounds.size()) / cuts;
  for (int side = 0; side < CopperWindow::sides; ++side) {
    const Pair out = CopperWindow::normal(side);
    const double first = dot(0.5 * (bounds.low + bounds.high), out) - cuts / 2.0 * step;
    Block crossing = zeros(cuts + 1, x.cols());
    for (int c = 0; c < mesh.cells.size(); ++c) {
      const auto [low, high] = std::minmax(
          {dot(mesh.corner(c, 0), out), dot(mesh.corner(c, 1), out), dot(mesh.corner(c, 2), out)});
      // As much comes back as leaves, so each counts half.
      const Eigen::RowVectorXd amperes =
          (out[0] * x.row(4L * c) + out[1] * x.row(4L * c + 1)).cwiseAbs() *
          pass.circuit.scales[4L * c] * mesh.cells[c].area / (high - low) / 2;
      for (int k = std::max(0, static_cast<int>(std::ceil((low - first) / step)));
           k <= cuts && first + k * step < high; ++k)
        crossing.row(k) += amperes;
    }
    for (int k = 0; k <= cuts; ++k) {
      if (crossing.row(k).maxCoeff() > most_leaving) window.take_in(side, first + (k + 1) * step);
    }
  }
}

/// Holds the terminals, and all but a little of the current at DC, when that spreads furthest.
CopperWindow window_of_currents(const LayerPass& pass, const Wiring& wiring) {
  const LayerMesh& mesh = pass.mesh;
  const int count = pass.topology.conducting_branches;
  const Block of_branches = pass.dc_currents(Matrix::Identity(count, count));
  const Matrix resistances = of_branches.transpose() * of_branches,
               each = Matrix::Identity(resistances.rows(), resistances.cols()),
               ports = branch_currents(wiring, resistances).real();
  const Indices own = pass.branches_of_their_own(ports);
  Matrix cases(each.rows(), ports.cols() + std::ssize(own));
  cases.leftCols(ports.cols()) = ports, cases.rightCols(std::ssize(own)) = each(Eigen::all, own);
  const Block x = of_branches * cases;
  Eigen::RowVectorXd weights = (x.colwise().squaredNorm().array() + 1e-30).inverse();
  weights.tail(std::ssize(own)) *= branch_weight;
  std::vector<CopperWindow::Item> cells;
  Block heat(std::ssize(mesh.cells), x.cols());
  for (int c = 0; c < heat.rows(); ++c) {
    cells.push_back({mesh.center(c), std::sqrt(mesh.cells[c].area)});
    heat.row(c) = x.middleRows(4L * c, 2).colwise().squaredNorm().cwiseProduct(weights);
  }
  CopperWindow window;
  window.take_in(cells, heat, heat_beyond * pass.problem.accuracy);
  take_in_currents(pass, x, window);
  // The margin holds the vias that lead current from a pad to the planes.
  const double margin = pass.structure.layers[0].top() + 1e-3;
  for (const Contact& contact : pass.structure.terminals) {
    for (const LayerPiece& area : contact.areas) {
      for (const Polygon& polygon : area.region) {
        for (const Pair& corner : polygon[0]) window.take_in({corner, margin});
      }
    }
  }
  return window;
}

/// Leaves out the clusters with the least effects, while their sum stays small in each case.
std::vector<bool> those_that_matter(const NeighbourEffects& effects, size_t clusters,
                                    double allowed) {
  Block sums = zeros(static_cast<Eigen::Index>(clusters), effects.shares.cols());
  for (int k = 0; const Probe& probe : effects.probes)
    sums.row(probe.cluster) += effects.shares.row(k++);
  const Vector worst = sums.rowwise().maxCoeff();
  Indices order(clusters);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int k) { return worst[k]; });
  std::vector<bool> matters(clusters);
  Eigen::RowVectorXd neglected = Eigen::RowVectorXd::Zero(sums.cols());
  for (const int k : order) {
    matters[k] = (neglected + sums.row(k)).maxCoeff() > allowed;
    if (!matters[k]) neglected += sums.row(k);
  }
  return matters;
}

/// The window, grown to hold most of one cluster's effect.
CopperWindow grown_for(CopperWindow window, const NeighbourEffects& effects, size_t cluster,
                       double allowed) {
  std::vector<CopperWindow::Item> items;
  Indices rows;
  for (int k = 0; k < effects.probes.size(); ++k) {
    const Probe& probe = effects.probes[k];
    if (probe.cluster != cluster) continue;
    items.push_back({{probe.at[0], probe.at[1]}, std::sqrt(probe.area)}), rows.push_back(k);
  }
  window.take_in(items, effects.shares(rows, Eigen::all), allowed);
  return window;
}

/// The bound on the effect of all copper outside its cluster's window, in the worst case.
double bound_beyond(const std::vector<CopperWindow>& windows, const NeighbourEffects& effects) {
  Eigen::RowVectorXd sum = Eigen::RowVectorXd::Zero(effects.shares.cols());
  for (int k = 0; const Probe& probe : effects.probes) {
    if (!windows[probe.cluster].holds({probe.at[0], probe.at[1]})) sum += effects.shares.row(k);
    ++k;
  }
  return sum.maxCoeff();
}

/// Replaces the pass by one on the copper that carries its currents. Returns that copper's window.
std::optional<CopperWindow> narrow(std::unique_ptr<RoughPass>& rough) {
  const CopperWindow window = window_of_currents(rough->pass, rough->wiring);
  std::vector<Cluster> near;
  for (const Cluster& cluster : rough->structure.board_copper)
    near.push_back(window.inside(cluster));
  try {
    rough = std::make_unique<RoughPass>(rough->pass.problem, std::move(near));
  } catch (const InputError&) {
    // The window has cut off one of a terminal's pads, which carries almost no current.
    return std::nullopt;
  }
  return window;
}

}  // namespace

LayeredStructure structure_with_neighbours(const Problem& problem, StageClock& clock) {
  auto [copper, neighbours] = copper_of_board(problem);
  // Capacitance depends on all of a net's copper, so only R and L allow a window.
  const bool may_trim = problem.board && problem.board->keeps_neighbours &&
                        problem.physics == Physics::mqs &&
                        corners_of(copper) + corners_of(neighbours) > few_corners;
  // A body may stand on any net, and then needs that one's copper to be placed at all.
  const bool has_bodies = std::ranges::any_of(problem.bodies, [](const Body& body) {
    return body.material.is_metal() && !body.is_chassis;
  });
  if ((neighbours.empty() && !may_trim) || has_bodies) {
    std::ranges::move(neighbours, std::back_inserter(copper));
    return layered_structure_of(problem, std::move(copper));
  }
  clock.tell("choosing the copper that matters");
  auto rough = std::make_unique<RoughPass>(problem, copper);
  const bool conducts = rough->pass.topology.conducting_branches > 0;
  const auto window = may_trim && conducts ? narrow(rough) : std::nullopt;
  const size_t count = neighbours.size();
  // What is cut off the model's own nets acts as a neighbour does, and closes loops with the rest.
  if (window) neighbours.push_back({.patches = window->outside(copper), .has_loop = true});
  if (conducts) rough->pass.solve_magnetics(clock, rough_tolerance);
  clock.start("mesh");
  NeighbourEffects effects = effects_on(rough->pass, rough->wiring, neighbours);
  // The planes of a net lie above each other and share one eddy current, which the bound counts in
  // each. `effect_per_bound` is for two.
  const double stacked = std::max(static_cast<double>(rough->structure.layers.size()) / 2, 1.0);
  for (size_t k = 0; k < effects.probes.size(); ++k) {
    if (effects.probes[k].cluster == count) effects.shares.row(k) /= stacked;
  }
  const std::vector<bool> matters =
      those_that_matter(effects, neighbours.size(),
                        (window ? neglected_share_if_large : neglected_share) * problem.accuracy);
  // What is kept of each neighbour, and last of the model's own nets.
  std::vector<CopperWindow> kept(neighbours.size());
  if (window) {
    const CopperWindow& own = kept[count] =
        grown_for(*window, effects, count, own_effect_beyond * problem.accuracy);
    for (Cluster& cluster : copper) cluster = own.inside(std::move(cluster));
    for (size_t k = 0; k < count; ++k) {
      if (!matters[k]) continue;
      kept[k] = grown_for(own, effects, k, neighbour_beyond * problem.accuracy);
      neighbours[k] = kept[k].inside(std::move(neighbours[k]));
    }
  }
  for (size_t k = 0; k < count; ++k) {
    if (matters[k]) copper.push_back(std::move(neighbours[k]));
  }
  LayeredStructure structure = layered_structure_of(problem, std::move(copper));
  if (window) structure.trimmed_error = effect_per_bound * bound_beyond(kept, effects);
  return structure;
}

}  // namespace stray::peec
