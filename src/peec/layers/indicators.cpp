#include "peec/layers/indicators.h"

#include "linalg/kernels/dense.h"
#include "linalg/kernels/tall.h"
#include "peec/layers/mirror_steps.h"
#include "peec/structure/draft.h"
#include "peec/structure/fitted_constants.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

/// Steps of height J miss a slope by J²/12 in the mean square.
constexpr double step_loss = 1.0 / 12;

/// On a dielectric, a charge and its image cancel to 2/ε, and the errors of integration grow by as
/// much. This is the error in C over ε. Chosen to cover parallel plates up to ε = 1000.
constexpr double cancellation_error = 1.2e-4;

/// The error in L of the side walls, over the metal's thickness / width. Chosen to cover the strips
/// of tests/validation/edge_loss.py.
constexpr double narrow_wall_error = 0.02;

/// The error of the loss within two radii of a barrel's axis, times the sides of its rim. Chosen to
/// cover finite differences of a via in a narrow track.
constexpr double rim_error = 1.6;

/// Chosen, to bound the cost of the estimate.
constexpr int most_conductors = 32, most_modes_shown = 4;

using Row = Eigen::Array<double, 1, Eigen::Dynamic>;

/// 0 where a wall's cells are as shallow as its model needs, and 1 where they are ten thicknesses
/// deep.
double depth_weight(const SheetCircuit::SideWall& wall, const LayerPass& pass) {
  const double thickness = pass.structure.layers[pass.mesh.cells[wall.cell].layer].thickness;
  return std::max(std::log(wall.depth / thickness / 2) / std::log(5), 0.0);
}

/// Shares each wall's `error(wall)` among the cells about its ends, by their areas.
void add_walls(const LayerPass& pass, const auto& error, Block& errors) {
  const LayerMesh& mesh = pass.mesh;
  Block at_points = zeros(std::ssize(mesh.points), errors.cols());
  for (const SheetCircuit::SideWall& wall : pass.circuit.walls) {
    const Row half = depth_weight(wall, pass) / 2 * error(wall);
    for (const int end : wall.ends) at_points.row(end).array() += half;
  }
  std::vector<double> areas(mesh.points.size());
  for (const LayerMesh::Cell& cell : mesh.cells) {
    for (const int point : cell.corners) areas[point] += cell.area;
  }
  for (int c = 0; const LayerMesh::Cell& cell : mesh.cells) {
    for (const int point : cell.corners)
      errors.row(c) += cell.area / areas[point] * at_points.row(point);
    ++c;
  }
}

/// Gives each of two cells half of `squared_jump(cell, other)` × the weight of their side.
void add_jumps(const LayerMesh& mesh, bool of_energy, const auto& squared_jump, Block& errors) {
  for (int c = 0; c < mesh.cells.size(); ++c) {
    for (int k = 0; k < 3; ++k) {
      const int other = mesh.cells[c].neighbours[k];
      if (other < c) continue;
      const double length = norm(mesh.side(c, k)),
                   both = mesh.cells[c].area + mesh.cells[other].area;
      // A sliver at a hairline crack may have any density, which holds only in its own small area.
      constexpr double most_ratio = 100;
      const double reach =
          std::min(both, most_ratio * std::min(mesh.cells[c].area, mesh.cells[other].area));
      const Row error =
          squared_jump(c, other) * (of_energy ? step_energy(reach, length) : step_loss * reach);
      for (const int cell : {c, other})
        errors.row(cell).array() += mesh.cells[cell].area / both * error;
    }
  }
}

void append_columns(Block& all, Block more, const Row& totals) {
  const Row scales = (totals > 0).select(totals.inverse(), 0);
  more.array().rowwise() *= scales;
  all = all.size() == 0 ? more : side_by_side(all, more);
}

double worst_sum(const Block& errors) {
  return errors.size() == 0 ? 0 : errors.colwise().sum().maxCoeff();
}

/// Σ weight(thickness / width, layer) × the DC loss of the current in each island, for each case.
Row sum_over_islands(const LayerPass& pass, const Block& x, const auto& weight) {
  std::vector<double> weights;
  for (const Island& island : pass.structure.islands) {
    const MetalLayer& metal = pass.structure.layers[island.layer];
    weights.push_back(weight(std::min(metal.thickness / mean_width({island.outline}), 1.0), metal));
  }
  Row sum = Row::Zero(x.cols());
  for (long c = 0; c < pass.mesh.cells.size(); ++c)
    sum +=
        weights[pass.mesh.cells[c].island] * x.middleRows(4 * c, 2).colwise().squaredNorm().array();
  return sum;
}

/// The inductance that two sheets have in excess of a solid strip at DC, over μ₀ and for 1 W of DC
/// loss.
///
/// The skin law makes up the first order in the aspect ratio a = t / w. By the geometric mean
/// distances, the second is μ₀ a² (ln(1 / a) + 1.21) / 6π in a metre, of which the strips beside
/// the walls remove a part. Derived. For the narrowest metal the series fails, and has a lower
/// limit.
double excess_inductance(double aspect, const MetalLayer& metal) {
  const double logarithm = std::max(1.21 - std::log(aspect) - pi * fitted.wall_strip, 0.5);
  return aspect * logarithm / (6 * pi) * metal.conductivity * metal.thickness * metal.thickness;
}

/// The mean current of each cell's sheets.
class SheetDensities {
 public:
  SheetDensities(const LayerPass& pass, const Block& x) {
    const auto cells = std::ssize(pass.mesh.cells);
    for (const int axis : {0, 1}) {
      along_[axis] = zeros(cells, x.cols());
      for (long c = 0; c < cells; ++c) {
        for (const long sheet : {2 * c, 2 * c + 1})
          along_[axis].row(c) +=
              pass.circuit.moments.row(3 * sheet + axis) * x / pass.mesh.cells[c].area;
      }
    }
  }

  /// The square of its step between two cells.
  Row operator()(long c, long other) const {
    return (along_[0].row(c) - along_[0].row(other)).array().square() +
           (along_[1].row(c) - along_[1].row(other)).array().square();
  }

 private:
  std::array<Block, 2> along_;
};

/// For currents at a real s. A step between two cells counts with its loss, and a wall with deep
/// cells with `wall_loss` of its own. Returns the currents' loss.
Row indicate_loss(const LayerPass& pass, const Block& x, const SheetDensities& squared_jump,
                  double s, Block& errors) {
  const LayerMesh& mesh = pass.mesh;
  const SheetCircuit& circuit = pass.circuit;
  const auto cells = std::ssize(mesh.cells);
  Block r = zeros(cells, x.cols());
  const auto with_difference = [&](long c, long other) -> Row {
    const auto difference = [&](long cell) {
      return circuit.scales[4 * cell + 2] * x.middleRows(4 * cell + 2, 2);
    };
    return squared_jump(c, other) +
           (difference(c) - difference(other)).colwise().squaredNorm().array();
  };
  add_jumps(mesh, false, with_difference, r);
  Vector own_loss = Vector::Ones(x.rows());
  Row loss = column_dots(x, x);
  for (const SkinTerm& skin : circuit.skins) {
    loss += skin.law(s).real() * column_dots(x, multiply(skin.squares, x));
    own_loss += skin.law(s).real() * skin.squares.diagonal();
  }
  std::vector<double> sheet_impedances;
  for (const MetalLayer& metal : pass.structure.layers)
    sheet_impedances.push_back((1 + SkinLaw::even(metal.thickness, metal.conductivity)(s).real()) /
                               (metal.thickness * metal.conductivity));
  for (int c = 0; c < cells; ++c) {
    // Steps between cells as small as the metal is thick count in the error of the edge model.
    const double size =
        std::sqrt(2 * mesh.cells[c].area) / pass.structure.layers[mesh.cells[c].layer].thickness;
    r.row(c) *= sheet_impedances[mesh.cells[c].layer] * std::clamp((size - 1) / 2, 0.2, 1.0);
  }
  add_walls(
      pass,
      [&](const SheetCircuit::SideWall& wall) -> Row {
        return fitted.wall_loss * own_loss[wall.unknown] * x.row(wall.unknown).array().square();
      },
      r);
  if (pass.problem.conductors == Conductors::lossy) append_columns(errors, r, loss);
  return loss;
}

/// The same for both R and L. In L, a step counts with its energy, and a wall with `wall_energy` of
/// μ₀ I² in a metre.
Row indicate_currents(const LayerPass& pass, const Block& x, double s, Indicators& indicators) {
  const SheetDensities squared_jump(pass, x);
  Block l = zeros(std::ssize(pass.mesh.cells), x.cols());
  add_jumps(pass.mesh, true, squared_jump, l);
  add_walls(
      pass,
      [&](const SheetCircuit::SideWall& wall) -> Row {
        return fitted.wall_energy * wall.length *
               (pass.circuit.scales[wall.unknown] * x.row(wall.unknown).array()).square();
      },
      l);
  const Row energy = column_dots(x, pass.multiport->flux(x)) / mu0;
  append_columns(indicators.l, l, energy);
  const auto of_walls = [](double aspect, const MetalLayer&) { return narrow_wall_error * aspect; };
  const Row of_thickness = s == 0 ? Row(sum_over_islands(pass, x, excess_inductance) / energy)
                                  : Row(sum_over_islands(pass, x, of_walls) / column_dots(x, x));
  indicators.model_error.l =
      std::max(indicators.model_error.l, (energy > 0).select(of_thickness, 0).maxCoeff());
  return indicate_loss(pass, x, squared_jump, s, indicators.r);
}

/// The share of a site's charge that is uncertain because of the dielectrics' idealised shapes.
double uncertain_share(const LayeredStructure& structure, const Panel& shape, bool is_of_bar) {
  const Point place = shape.center();
  double share = 0;
  for (const DielectricSlab& slab : structure.dielectrics) {
    const double away = std::max({slab.low - place[2], place[2] - slab.high, 0.0});
    if (slab.is_coat && away == 0 && shape.v[2] > 0)
      share = std::max(share, fitted.coat_uncertainty);
    // Beyond the edge, a bar lies in or on a dielectric that is not there.
    if (is_of_bar && !slab.is_coat && !holds(slab.region, in_plan(place)))
      share = std::max(share, (1 - 1 / slab.material.permittivity) /
                                  std::pow(1 + 2 * away / (slab.high - slab.low), 2));
  }
  return share;
}

/// As for the currents. The charge λ on a wall, and that on the strip beside it, each count with a
/// fitted share of λ² / ε in a metre.
void indicate_charges(const LayerPass& pass, Indicators& indicators) {
  const LayerMesh& mesh = pass.mesh;
  const PanelCharges& capacitance = *pass.capacitance;
  const Block potentials = conductor_potentials(pass);
  const Electrostatics::Response response = capacitance.respond(potentials, 1e-3);
  const Block& q = response.charges;
  Block on_walls = zeros(std::ssize(pass.circuit.panels), q.cols()), on_strips = on_walls;
  for (int site = 0; site < capacitance.first_of_bars(); ++site)
    (site < capacitance.first_strip() ? on_walls : on_strips).row(capacitance.panels()[site]) +=
        q.row(site);
  const auto density = [&](long c) -> Row {
    return (q.row(2 * c) + q.row(2 * c + 1)) / mesh.cells[c].area;
  };
  Block errors = zeros(std::ssize(mesh.cells), q.cols());
  add_jumps(
      mesh, true, [&](int c, int other) -> Row { return (density(c) - density(other)).square(); },
      errors);
  std::vector<double> permittivities;
  for (const MetalLayer& metal : pass.structure.layers)
    permittivities.push_back(permittivity_about(pass.structure, metal));
  add_walls(
      pass,
      [&](const SheetCircuit::SideWall& wall) -> Row {
        return (fitted.wall_charge_energy * on_walls.row(wall.panel).array().square() +
                fitted.strip_charge_energy * on_strips.row(wall.panel).array().square()) /
               wall.length;
      },
      errors);
  Row of_shapes = Row::Zero(q.cols());
  for (int site = 0; const Panel& shape : capacitance.shapes()) {
    of_shapes += uncertain_share(pass.structure, shape, site >= capacitance.first_of_bars()) *
                 q.row(site).array() * potentials.row(site).array();
    ++site;
  }
  const Row of_edges = fitted.edge_uncertainty * capacitance.beyond_edges(q).diagonal().transpose();
  for (int c = 0; c < mesh.cells.size(); ++c) errors.row(c) /= permittivities[mesh.cells[c].layer];
  const Row capacitances = response.energies.diagonal().transpose();
  append_columns(indicators.c, errors, eps0 * capacitances);
  double permittivity = 1;
  for (const DielectricSlab& slab : pass.structure.dielectrics)
    permittivity = std::max(permittivity, slab.material.permittivity);
  indicators.model_error.c =
      std::hypot(indicators.model_error.l, cancellation_error * permittivity,
                 ((of_edges.square() + of_shapes.square()).sqrt() / capacitances).maxCoeff());
}

/// The currents in the conducting branches whose fields cancel the most.
Vector tightest_loop(const LayerPass& pass) {
  const int count = pass.topology.conducting_branches;
  const Matrix l = pass.multiport->l_pec().topLeftCorner(count, count);
  const Vector scales = l.diagonal().cwiseSqrt().cwiseInverse();
  return scales
      .cwiseProduct(
          symmetric_eigenpairs(scales.asDiagonal() * l * scales.asDiagonal()).vectors.col(0))
      .normalized();
}

/// Multiport's ports × cases: each conducting branch, the model's ports, the tightest loop and the
/// lowest resonances. A board whose ports close its loops is judged by those alone.
Matrix excitations(LayerPass& pass, const Wiring& wiring, double frequency, StageClock& clock) {
  const auto branches = std::ssize(pass.topology.branches),
             conducting = Eigen::Index{pass.topology.conducting_branches};
  Matrix ports = branch_currents(wiring, pass.impedance_without_charges(frequency)).real();
  if (ports.bottomRows(branches - conducting).norm() > 0.01) pass.solve_charges(clock);
  const Matrix modes =
      pass.charges ? pass.charges->resonant_ports(pass.multiport->l_pec()) : Matrix(0, 0);
  const Eigen::Index shown = std::min<Eigen::Index>(modes.cols(), most_modes_shown);
  if (pass.charges)
    ports = branch_currents(wiring, pass.impedance(pass.probe_frequency / 1e3)).real();
  // A port that is one branch is among those already.
  Indices others;
  for (int k = 0; k < ports.cols(); ++k) {
    if (ports.col(k).cwiseAbs().sum() > 1.001 || ports.col(k).head(conducting).norm() < 0.5)
      others.push_back(k);
  }
  const int loops = conducting > 1 && (!pass.problem.board || others.empty()) ? 1 : 0;
  Matrix all =
      Matrix::Zero(pass.multiport->port_count(), conducting + std::ssize(others) + loops + shown);
  if (loops > 0) all.col(conducting + std::ssize(others)).head(conducting) = tightest_loop(pass);
  const Eigen::Index rows = std::min(all.rows(), branches);
  all.topLeftCorner(conducting, conducting).setIdentity();
  all.block(0, conducting, rows, std::ssize(others)) = ports.topRows(rows)(Eigen::all, others);
  if (shown > 0) all.rightCols(shown) = modes.leftCols(shown);
  Indices judged = pass.branches_of_their_own(ports);
  for (auto k = static_cast<int>(conducting); k < all.cols(); ++k) judged.push_back(k);
  return all(Eigen::all, judged);
}

/// A shield leaves little of a mutual inductance, so an error that is small against L may exceed
/// it. That error is at most the root of the product of the two ports' errors, cell by cell.
Block leaks_between_ports(const LayerPass& pass, const Wiring& wiring) {
  // Chosen: M is shielded where it falls to this share of its value at DC. It is then held to a
  // share of itself or of L, in multiples of `accuracy`.
  constexpr double shielded = 0.3, of_mutual = 5, of_self = 0.02;
  constexpr int most_ports = 8;
  const int count = pass.topology.conducting_branches;
  if (count < 2) return {};
  const Matrix ports = branch_currents(wiring, pass.impedance_without_charges(pass.probe_frequency))
                           .real()
                           .topRows(count);
  if (ports.cols() < 2 || ports.cols() > most_ports) return {};
  const auto between_ports = [&](const Matrix& l) -> Matrix {
    return ports.transpose() * l.topLeftCorner(count, count) * ports;
  };
  const Matrix low = between_ports(pass.multiport->l_dc()),
               high = between_ports(pass.multiport->l_pec());
  Indicators own;
  Block leaks(pass.mesh.cells.size(), 0);
  for (int a = 0; a < ports.cols(); ++a) {
    for (int b = 0; b < a; ++b) {
      const double self = std::sqrt(high(a, a) * high(b, b));
      const double allowed =
          pass.problem.accuracy * std::max(of_mutual * std::abs(high(a, b)), of_self * self);
      if (!(self > 0) || std::abs(high(a, b)) >= shielded * std::abs(low(a, b)) ||
          std::abs(low(a, b)) < 10 * allowed)
        continue;
      const double s = 2 * pi * pass.probe_frequency;
      if (own.l.size() == 0)
        indicate_currents(pass, pass.multiport->currents_at(s).leftCols(count) * ports, s, own);
      leaks =
          side_by_side(leaks, self / allowed * own.l.col(a).cwiseProduct(own.l.col(b)).cwiseSqrt());
    }
  }
  return leaks;
}

/// Current that enters a layer's face must first pass through its thickness, which a sheet leaves
/// out. Returns the largest share of R at DC that this would add.
double entry_resistance(const LayerPass& pass, const Matrix& cases, const Block& x) {
  Matrix entering = Matrix::Zero(std::ssize(pass.structure.terminals), cases.cols());
  for (int k = 0; k < pass.topology.conducting_branches; ++k) {
    entering.row(pass.topology.branches[k].from) += cases.row(k);
    entering.row(pass.topology.branches[k].to) -= cases.row(k);
  }
  Row loss = Row::Zero(cases.cols());
  for (int k = 0; k < entering.rows(); ++k) {
    const std::vector<LayerPiece>& areas = pass.structure.terminals[k].areas;
    if (areas.empty()) continue;
    double face = 0;
    for (const LayerPiece& piece : areas) face += polygons::area(piece.region);
    const MetalLayer& metal = pass.structure.layers[areas[0].layer];
    // Through a thin layer, or spreading from a disc into a thick one.
    loss += std::min(metal.thickness / (3 * face), 0.48 / std::sqrt(face)) / metal.conductivity *
            entering.row(k).array().square();
  }
  return (loss / (column_dots(x, x) + 1e-300)).maxCoeff();
}

/// The error in R that the edge model has beyond `edge_loss_error`. It grows where metal is narrow
/// against its thickness, and as the current crowds into its corners. There H² goes as r^(−2/3),
/// so the loss nears its limit with the cube root of the skin depth.
double corner_loss_error(double aspect, const MetalLayer& metal, double frequency) {
  const double depths = metal.thickness * std::sqrt(pi * frequency * mu0 * metal.conductivity);
  const double crowding = std::max(1 - std::cbrt(3 / depths), 0.0);
  return (fitted.narrow_loss_error + fitted.crowded_loss_error * crowding) * aspect +
         fitted.thin_skin_loss_error * std::max(std::log10(depths / 100), 0.0);
}

}  // namespace

Indices judged_conductors(const LayerPass& pass) {
  Indices judged;
  const auto add = [&](int conductor) {
    if (judged.size() < most_conductors && std::ranges::count(judged, conductor) == 0)
      judged.push_back(conductor);
  };
  std::ranges::for_each(pass.topology.terminal_conductors, add);
  for (int k = 0; !pass.problem.board && k < pass.topology.conductors.size(); ++k) add(k);
  return judged;
}

Block conductor_potentials(const LayerPass& pass) {
  const Indices judged = judged_conductors(pass);
  Block potentials = zeros(pass.capacitance->site_count(), std::ssize(judged));
  for (int site = 0; const int panel : pass.capacitance->panels()) {
    if (const auto own = std::ranges::find(judged, pass.panel_conductors[panel]);
        own != judged.end())
      potentials(site, own - judged.begin()) = 1;
    ++site;
  }
  return potentials;
}

double loss_frequency(const LayerPass& pass) {
  const double top = top_frequency(pass.problem);
  return pass.problem.conductors == Conductors::lossy && 3 * top < pass.probe_frequency
             ? top
             : pass.probe_frequency;
}

double rim_loss_error(const LayerPass& pass, const Block& x) {
  const LayerMesh& mesh = pass.mesh;
  Row sum = Row::Zero(x.cols());
  for (long c = 0; c < mesh.cells.size(); ++c) {
    const Pair center = mesh.center(static_cast<int>(c));
    for (const Barrel& barrel : pass.structure.barrels) {
      const Pair apart = center - barrel.from;
      if (dot(apart, apart) > 4 * barrel.radius * barrel.radius || barrel.rim.empty() ||
          std::ranges::count(barrel.layers, mesh.cells[c].layer) == 0)
        continue;
      sum += rim_error / static_cast<double>(barrel.rim.size()) *
             x.middleRows(4 * c, 2).colwise().squaredNorm().array();
      break;
    }
  }
  const Row loss = column_dots(x, x);
  return (loss > 0).select(sum / loss, 0).maxCoeff();
}

Block dc_loss_errors(const LayerPass& pass, const Block& x) {
  Block errors;
  indicate_loss(pass, x, SheetDensities(pass, x), 0, errors);
  return errors;
}

ErrorEstimate Indicators::estimate() const {
  return {std::hypot(model_error.l, worst_sum(l)),
          std::min(std::hypot(model_error.r, worst_sum(r)), 1.0),
          std::hypot(model_error.c, worst_sum(c))};
}

Indicators indicate(LayerPass& pass, const Wiring& wiring, StageClock& clock) {
  const Problem& problem = pass.problem;
  const bool lossy = problem.conductors == Conductors::lossy;
  const Matrix at_probe = excitations(pass, wiring, pass.probe_frequency, clock),
               at_dc = lossy ? excitations(pass, wiring, 0, clock) : at_probe;
  clock.start("estimate");
  Indicators indicators;
  // Outlines and barrels follow `accuracy`. Chosen: they leave this share of it, down to a limit.
  constexpr double outline_share = 0.3, least_outline_error = 0.001;
  const double of_outlines = std::hypot(
      std::max(outline_share * problem.accuracy, least_outline_error) + pass.multiport->shortfall(),
      pass.structure.trimmed_error);
  if (at_probe.cols() > 0) {
    const double s = 2 * pi * pass.probe_frequency, for_loss = loss_frequency(pass);
    const Block dc = pass.multiport->currents_at(0) * at_dc,
                high = pass.multiport->currents_at(s) * at_probe;
    if (lossy) indicate_currents(pass, dc, 0, indicators);
    indicate_currents(pass, high, s, indicators);
    if (lossy) {
      // The edge model counts as far as the loss at the top of the band exceeds that at DC.
      double crowding = 1;
      if (for_loss < pass.probe_frequency) {
        indicators.r = indicators.r.leftCols(at_dc.cols()).eval();
        pass.multiport->resolve(for_loss, 0, pass.topology.conducting_branches);
        const Block top = pass.multiport->currents_at(2 * pi * for_loss) * at_probe;
        const Row loss = indicate_currents(pass, top, 2 * pi * for_loss, indicators);
        const Block uniform = pass.multiport->currents_at(0) * at_probe;
        crowding = std::min(5 * (1 - column_dots(uniform, uniform) / loss).maxCoeff(), 1.0);
      }
      const auto of_corners = [&](const Block& x) {
        const auto error = [&](double aspect, const MetalLayer& metal) {
          return corner_loss_error(aspect, metal, for_loss);
        };
        return (sum_over_islands(pass, x, error) / column_dots(x, x)).maxCoeff();
      };
      indicators.model_error.r = std::hypot(
          2 * of_outlines,
          crowding * (fitted.edge_loss_error + std::max(of_corners(dc), of_corners(high))),
          entry_resistance(pass, at_dc, dc));
    }
    indicators.leaks = leaks_between_ports(pass, wiring);
  }
  indicators.model_error.l = std::hypot(indicators.model_error.l, of_outlines);
  if (pass.capacitance) indicate_charges(pass, indicators);
  return indicators;
}

}  // namespace stray::peec
