#include "solvers/integral/layers/neighbour_nets.h"

#include <map>
#include <numeric>

#include "model/constants.h"
#include "model/polygons/curves.h"
#include "solvers/integral/layers/layer_pass.h"
#include "solvers/integral/layup/parts.h"

namespace stray::integral {
namespace {

using kicad::Cluster;

/// Of `accuracy`: the sum of the effects of all that is left out. Chosen to match the estimate's
/// allowance for the outlines. The effects are upper bounds, as neighbours also shield each other.
constexpr double neglected_share = 0.3;

/// Chosen weights of the currents that count less than a port's at the top of the band. Those at DC
/// meet a neighbour only about the crossover, where it screens little yet. A branch that no port
/// closes has a far field that the circuit around it will cancel.
constexpr double dc_weight = 0.25, open_branch_weight = 0.1;

/// Chosen: the least spacing of probes, and how many of them span a large plane.
constexpr double probe_pitch = 1e-3, probes_across = 20;

/// A piece of a neighbour, at which the field of the model's own copper is taken.
struct Probe {
  Point at;
  double area, width;  ///< the width is that of its whole patch
  int cluster;
};

void add_probes(const kicad::Patch& patch, double z, int cluster, std::vector<Probe>& probes) {
  const double width = mean_width({patch.polygon}),
               pitch = std::max(probe_pitch, std::sqrt(area(patch.polygon)) / probes_across);
  struct Tile {
    Pair at;
    double area = 0, largest = 0;
  };
  std::map<std::array<long, 2>, Tile> tiles;
  for (const Polygon& simple : simplified({patch.polygon}, width / 8)) {
    const Triangulation::Triangles mesh = Triangulation(simple, pitch / 2, 2 * pitch).triangles();
    for (const auto& [a, b, c] : mesh.corners) {
      const Ring triangle{mesh.points[a], mesh.points[b], mesh.points[c]};
      const Pair at = 1.0 / 3 * (triangle[0] + triangle[1] + triangle[2]);
      Tile& tile = tiles[{std::lround(at[0] / pitch), std::lround(at[1] / pitch)}];
      tile.area += area(triangle);
      if (area(triangle) > tile.largest) tile.at = at, tile.largest = area(triangle);
    }
  }
  for (const auto& [key, tile] : tiles)
    probes.push_back({{tile.at[0], tile.at[1], z}, tile.area, width, cluster});
}

/// Clusters × cases: Σ weight (value − mean)² over each one's probes, with the mean by the same
/// weights. A constant potential drives neither a current round a loop nor a charge along a piece.
Matrix spread(const std::vector<Probe>& probes, const Matrix& values, const Vector& weights,
              Eigen::Index clusters) {
  Matrix sums = Matrix::Zero(clusters, values.cols()), squares = sums;
  Vector totals = Vector::Constant(clusters, 1e-300);
  for (int k = 0; k < probes.size(); ++k) {
    totals[probes[k].cluster] += weights[k];
    sums.row(probes[k].cluster) += weights[k] * values.row(k);
    squares.row(probes[k].cluster) += weights[k] * values.row(k).cwiseAbs2();
  }
  return (squares - totals.cwiseInverse().asDiagonal() * sums.cwiseAbs2()).cwiseMax(0);
}

/// Unknowns × cases. Each is scaled so that its inductance is its weight.
Block weighted_currents(const LayerPass& pass, const SolveOptions& options) {
  const int branches = pass.topology.conducting_branches;
  Block all(pass.circuit.unknowns(), 0);
  const auto add = [&](double frequency, const Matrix& in_branches, double weight) {
    Block x = pass.multiport->currents_at(2 * pi * frequency) * in_branches;
    const Vector inductances = x.cwiseProduct(pass.multiport->flux(x)).colwise().sum();
    for (int k = 0; k < x.cols(); ++k)
      x.col(k) *= inductances[k] > 1e-18 ? std::sqrt(weight / inductances[k]) : 0;
    all = side_by_side(all, x);
  };
  const Matrix each = Matrix::Identity(branches, branches);
  for (const double frequency : {pass.probe_frequency, 0.0}) {
    add(frequency,
        options.port_currents ? options.port_currents(pass.impedance_without_charges(frequency))
                                    .real()
                                    .topRows(branches)
                              : each,
        frequency > 0 ? 1 : dc_weight);
  }
  add(pass.probe_frequency, each, open_branch_weight);
  return all;
}

/// The currents as point moments: one for each cell with its walls, each barrel and each filament.
struct CurrentElements {
  CurrentElements(const LayerPass& pass, const Block& x) {
    const SheetCircuit& circuit = pass.circuit;
    const int cells = static_cast<int>(pass.mesh.cells.size());
    int count = cells + static_cast<int>(pass.layup.barrels.size());
    Indices elements(circuit.panels.size(), -1);
    for (const SheetCircuit::Wall& wall : circuit.walls) elements[wall.panel] = wall.cell;
    for (int k = 0; k < elements.size(); ++k) {
      const int barrel = circuit.panel_owners[k].barrel;
      if (elements[k] < 0)
        elements[k] = k < 2 * cells ? k / 2 : barrel < 0 ? count++ : cells + barrel;
    }
    const Block of_panels = multiply(circuit.moments, x);
    places = Matrix::Zero(count, 3), areas = Vector::Constant(count, 1e-18);
    moments.fill(Matrix::Zero(count, x.cols()));
    for (int k = 0; k < elements.size(); ++k) {
      const Panel& panel = circuit.panels[k];
      areas[elements[k]] += panel.area();
      for (const int axis : {0, 1, 2}) {
        places(elements[k], axis) += panel.area() * panel.center()[axis];
        moments[axis].row(elements[k]) += of_panels.row(3 * k + axis);
      }
    }
    places = areas.cwiseInverse().asDiagonal() * places;
  }

  Matrix places;  ///< elements × 3
  Vector areas;
  std::array<Matrix, 3> moments;  ///< elements × cases, for each axis
};

/// Clusters × cases: the share of L that each takes away as a perfect conductor.
///
/// A strip of width w expels a normal field B from a cylinder about it, which lowers L I² by
/// (π/4) w B² / μ₀ for each unit of its area. A closed loop takes away (∮A·dl)² / L₂, which is at
/// most ∮|A|² dl / L′ by the Cauchy–Schwarz inequality. L′ is about μ₀/2 for a track.
Matrix magnetic_effects(const LayerPass& pass, const SolveOptions& options,
                        const std::vector<Probe>& probes, const std::vector<Cluster>& clusters) {
  constexpr Eigen::Index batch = 32;
  const CurrentElements sources(pass, weighted_currents(pass, options));
  const Eigen::Index count = std::ssize(probes), cases = sources.moments[0].cols();
  // Biot and Savart's law without its μ₀/4π. An element's own size softens its near field.
  Matrix normal_fields(count, cases), potentials(count, 3 * cases);
  const Eigen::ArrayXd softening = sources.areas / (4 * pi);
  for (Eigen::Index first = 0; first < count; first += batch) {
    Cancellation::check();
    const Eigen::Index size = std::min(batch, count - first);
    Matrix inverse(sources.areas.size(), size), along_x = inverse, along_y = inverse;
    for (Eigen::Index k = 0; k < size; ++k) {
      const auto away = [&](int axis) {
        return probes[first + k].at[axis] - sources.places.col(axis).array();
      };
      inverse.col(k) = (away(0).square() + away(1).square() + away(2).square() + softening).rsqrt();
      along_x.col(k) = away(0) * inverse.col(k).array().cube();
      along_y.col(k) = away(1) * inverse.col(k).array().cube();
    }
    normal_fields.middleRows(first, size) =
        along_y.transpose() * sources.moments[0] - along_x.transpose() * sources.moments[1];
    for (const int axis : {0, 1, 2})
      potentials.block(first, axis * cases, size, cases) =
          inverse.transpose() * sources.moments[axis];
  }
  Matrix effects = Matrix::Zero(std::ssize(clusters), cases);
  Vector loop_weights(count);
  for (int k = 0; const Probe& probe : probes) {
    effects.row(probe.cluster) +=
        pi / 4 * probe.width * probe.area * normal_fields.row(k).cwiseAbs2();
    loop_weights[k++] = clusters[probe.cluster].has_loop ? 2 * probe.area / probe.width : 0;
  }
  const Matrix of_loops = spread(probes, potentials, loop_weights, effects.rows());
  for (const int axis : {0, 1, 2}) effects += of_loops.middleCols(axis * cases, cases);
  return mu0 / (16 * pi * pi) * effects;
}

/// Clusters × conductors with a terminal: the share by which each raises that one's capacitance.
///
/// A floating piece levels the potential φ along it, which adds Σ c (φ − mean)² to C V². Its local
/// capacitance c is that of a plate over the thinnest dielectric, and about 3 ε₀ in a metre for its
/// edges. All is taken in vacuum, as the dielectrics change such a share little.
Matrix electric_effects(const LayerPass& pass, const std::vector<Probe>& probes,
                        Eigen::Index clusters) {
  constexpr double edges = 3, tolerance = 1e-3;
  const SheetCircuit& circuit = pass.circuit;
  std::map<int, int> columns;
  for (const int conductor : pass.topology.terminal_conductors)
    columns.emplace(conductor, columns.size());
  const auto own = std::ssize(circuit.panels) - std::ssize(circuit.filaments);
  std::vector<Panel> panels(circuit.panels.begin(), circuit.panels.begin() + own);
  Block volts = zeros(own, std::ssize(columns));
  for (int k = 0; k < own; ++k) {
    if (const auto column = columns.find(pass.panel_conductors[k]); column != columns.end())
      volts(k, column->second) = 1;
  }
  const auto couplings = [&] {
    return PanelCouplings(panels, {}, Medium(), PanelCouplings::best_cutoff(panels, Medium()));
  };
  // Charges and capacitances are over 4π ε₀.
  Block charges = zeros(own + std::ssize(probes), volts.cols());
  charges.topRows(own) = couplings().solve(volts, tolerance);
  const Vector capacitances = charges.topRows(own).cwiseProduct(volts).colwise().sum();
  double gap = HUGE_VAL;
  for (const kicad::Dielectric& dielectric : pass.model.board->board->dielectrics)
    gap = std::min(gap, dielectric.thickness);
  Vector weights(std::ssize(probes));
  for (int k = 0; const Probe& probe : probes) {
    const double side = std::min(probe.width, probe_pitch) / 4;
    panels.push_back(
        Panel::rectangle(probe.at - Point{side / 2, side / 2, 0}, {side, 0, 0}, {0, side, 0}));
    weights[k++] = probe.area * (edges / probe.width + 1 / gap) / (4 * pi);
  }
  const Matrix potentials = couplings().times(charges).bottomRows(weights.size());
  return spread(probes, potentials, weights, clusters) * capacitances.cwiseInverse().asDiagonal();
}

/// Leaves out the clusters with the least effects, for as long as their sum stays small in each
/// case.
std::vector<bool> those_that_matter(const Matrix& effects, double allowed) {
  const Vector worst = effects.rowwise().maxCoeff();
  Indices order(worst.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int k) { return worst[k]; });
  std::vector<bool> matters(order.size());
  Eigen::RowVectorXd neglected = Eigen::RowVectorXd::Zero(effects.cols());
  for (const int k : order) {
    matters[k] = (neglected + effects.row(k)).maxCoeff() > allowed;
    if (!matters[k]) neglected += effects.row(k);
  }
  return matters;
}

/// Clusters × cases, from a solution on the first triangles.
Matrix effects_on(const Model& model, const Layup& own, const std::vector<Cluster>& neighbours,
                  const SolveOptions& options, StageClock& clock) {
  const LayupBars bars(model, own);
  LayerPass pass(model, own, bars, first_triangulations(own, norm(own.bounds().size()) / 12));
  if (options.check_topology) options.check_topology(pass.topology);
  std::vector<Probe> probes;
  for (int k = 0; k < neighbours.size(); ++k) {
    for (const kicad::Patch& patch : neighbours[k].patches) {
      const MetalLayer& layer = own.layers[patch.layer];
      add_probes(patch, layer.z + layer.thickness / 2, k, probes);
    }
  }
  Block effects = zeros(std::ssize(neighbours), 1);
  if (pass.topology.conducting_branches > 0) {
    pass.solve_magnetics(clock);
    clock.start("mesh");
    effects = side_by_side(effects, magnetic_effects(pass, options, probes, neighbours));
  }
  if (model.physics == Physics::darwin)
    effects = side_by_side(effects, electric_effects(pass, probes, effects.rows()));
  return effects;
}

}  // namespace

Layup layup_with_neighbours(const Model& model, const SolveOptions& options, StageClock& clock) {
  auto [copper, neighbours] = copper_of_board(model);
  // A body may stand on any net, and then needs that one's copper to be placed at all.
  std::vector<bool> matters(neighbours.size(), true);
  if (!neighbours.empty() && materials_where(model, &Material::is_metal).empty()) {
    clock.tell("choosing among the other nets");
    Layup own = layup_of(model, copper);
    if (own.islands.empty()) return own;
    const Matrix effects = effects_on(model, own, neighbours, options, clock);
    matters = those_that_matter(effects, neglected_share * model.accuracy);
    if (std::ranges::count(matters, true) == 0) return own;
  }
  for (size_t k = 0; k < neighbours.size(); ++k) {
    if (matters[k]) copper.push_back(std::move(neighbours[k]));
  }
  return layup_of(model, std::move(copper));
}

}  // namespace stray::integral
