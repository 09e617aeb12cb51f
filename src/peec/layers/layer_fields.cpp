#include "peec/layers/layer_fields.h"

#include <map>
#include <numeric>

#include "peec/elements/sheets/circuit_builder.h"
#include "peec/probe/field_map.h"
#include "problem/constants.h"
#include "problem/pcb/board.h"

namespace stray::peec {
namespace {

/// A group of vias reaches this many radii from the one with the most loss. Chosen.
constexpr double group_radii = 14;

/// For each unknown and excitation, its term of xᴴ Z x. Bodies only exchange the real power of
/// their common field, so that is left out, and a body's share of R is its own heat.
ComplexMatrix powers_of(const LayerPass& pass, const ComplexMatrix& x, double frequency) {
  const Complex s = laplace(frequency);
  const ComplexMatrix induced =
      s * from_real_and_imaginary(pass.multiport->flux(real_and_imaginary(x)));
  ComplexMatrix powers = Complex(0, 1) * x.conjugate().cwiseProduct(induced).imag();
  if (pass.problem.conductors == Conductors::lossy)
    powers += x.conjugate().cwiseProduct(local_voltages(pass.circuit.skins, s, x));
  return powers;
}

/// For each barrel, the one that leads its group.
std::vector<int> group_leaders(const LayerPass& pass, const ComplexMatrix& x) {
  const std::vector<Barrel>& barrels = pass.structure.barrels;
  std::vector<double> heat(barrels.size());
  for (int k = 0; k < x.rows(); ++k) {
    if (pass.circuit.owners[k].barrel >= 0)
      heat[pass.circuit.owners[k].barrel] += x.row(k).squaredNorm();
  }
  std::vector<int> order(barrels.size()), leaders(barrels.size(), -1);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater{}, [&](int k) { return heat[k]; });
  for (const int leader : order) {
    if (leaders[leader] >= 0 || barrels[leader].rim.empty()) continue;
    for (const int k : order) {
      if (leaders[k] < 0 && !barrels[k].rim.empty() && barrels[k].body == barrels[leader].body &&
          norm(barrels[k].from - barrels[leader].from) <= group_radii * barrels[leader].radius)
        leaders[k] = leader;
    }
  }
  return leaders;
}

std::vector<Share> shares_of(const LayerPass& pass, const ComplexMatrix& x,
                             const ComplexMatrix& powers, double frequency) {
  const LayeredStructure& structure = pass.structure;
  const std::vector<int> leaders = group_leaders(pass, x);
  std::map<std::array<int, 3>, Share> shares;
  for (int k = 0; k < x.rows(); ++k) {
    const auto [body, layer, barrel] = pass.circuit.owners[k];
    const auto [entry, fresh] =
        shares.try_emplace({body, layer, barrel < 0 ? -1 : leaders[barrel]});
    Share& share = entry->second;
    if (fresh) {
      share = {structure.body_names[body],
               layer < 0 ? "" : structure.layers[layer].name,
               {},
               std::vector<double>(x.cols()),
               std::vector<double>(x.cols())};
      if (barrel >= 0) share.vias = {structure.barrels[leaders[barrel]].from};
      for (size_t j = 0; j < leaders.size() && barrel >= 0; ++j) {
        if (leaders[j] == leaders[barrel] && leaders[j] != j)
          share.vias.push_back(structure.barrels[j].from);
      }
    }
    for (int e = 0; e < x.cols(); ++e)
      share.r[e] += powers(k, e).real(), share.l[e] += powers(k, e).imag() / (2 * pi * frequency);
  }
  std::vector<Share> all;
  for (auto& entry : shares) all.push_back(std::move(entry.second));
  return all;
}

/// The current density averaged over the cell's thickness, including the current of its side walls.
Complex mean_density(const LayerPass& pass, const ComplexMatrix& x, long cell, int axis,
                     int excitation) {
  return pass.circuit.scales[4 * cell + axis] * x(4 * cell + axis, excitation) /
         pass.structure.layers[pass.mesh.cells[cell].layer].thickness;
}

std::vector<LayerCurrents> pictures_of(const LayerPass& pass, const ComplexMatrix& x) {
  std::vector<LayerCurrents> pictures;
  for (const MetalLayer& layer : pass.structure.layers)
    pictures.push_back({layer.name, layer.z, {}, std::vector<std::vector<double>>(x.cols())});
  for (int c = 0; c < pass.mesh.cells.size(); ++c) {
    LayerCurrents& picture = pictures[pass.mesh.cells[c].layer];
    picture.cells.push_back(
        {pass.mesh.corner(c, 0), pass.mesh.corner(c, 1), pass.mesh.corner(c, 2)});
    for (int e = 0; e < x.cols(); ++e)
      picture.densities[e].push_back(std::hypot(std::abs(mean_density(pass, x, c, 0, e)),
                                                std::abs(mean_density(pass, x, c, 1, e))));
  }
  std::erase_if(pictures, [](const LayerCurrents& picture) { return picture.cells.empty(); });
  std::ranges::stable_sort(pictures, std::greater{}, &LayerCurrents::z);
  return pictures;
}

/// A panel's current is taken to fall off inward as in one face of a layer.
void add_surfaces(const LayerPass& pass, const ComplexMatrix& x, Fields& fields) {
  const SheetCircuit& circuit = pass.circuit;
  const ComplexMatrix moments = multiply_complex(circuit.moments, x);
  for (long k = 0; k < circuit.panels.size(); ++k) {
    if (circuit.panel_feeds[k].empty()) continue;
    const Panel& panel = circuit.panels[k];
    const MetalLayer& metal = pass.structure.layers[std::max(circuit.panel_owners[k].layer, 0)];
    const double per_depth = 2 / metal.thickness *
                             std::abs(1.0 + SkinLaw::even(metal.thickness, metal.conductivity)(
                                                laplace(fields.frequency)));
    std::vector<Point> corners = panel.corners();
    if (panel.is_triangle && k % 2 == 0) std::ranges::reverse(corners);
    const int first = static_cast<int>(fields.vertices.size());
    std::ranges::copy(corners, std::back_inserter(fields.vertices));
    for (int j = 2; j < corners.size(); ++j) {
      fields.metal_faces.push_back({first, first + j - 1, first + j});
      fields.metal_face_bodies.push_back(circuit.panel_owners[k].body);
      for (int e = 0; e < x.cols(); ++e)
        fields.excitations[e].surface_current_density.push_back(
            per_depth * moments.block(3 * k, e, 3, 1).norm() / panel.area());
    }
  }
}

/// Three tetrahedra between each cell's sheets, whose corners are the first vertices.
void add_volumes(const LayerPass& pass, const ComplexMatrix& x, Fields& fields) {
  for (int c = 0; c < pass.mesh.cells.size(); ++c) {
    const int below = 6 * c + 2, above = 6 * c + 3;
    for (const std::array<int, 4>& corners : {std::array{below, below - 1, below - 2, above},
                                              {below - 1, below - 2, above, above + 1},
                                              {below - 2, above, above + 1, above + 2}}) {
      fields.tetrahedra.push_back(corners);
      fields.regions.push_back(pass.mesh.cells[c].body);
      for (int e = 0; e < x.cols(); ++e)
        fields.excitations[e].current_density.push_back(
            {mean_density(pass, x, c, 0, e), mean_density(pass, x, c, 1, e), 0});
    }
  }
}

Point place_of(const Contact& contact, const LayeredStructure& structure) {
  if (contact.node >= 0) return structure.graph.place_of(contact.node);
  if (const auto& end = contact.barrel_end) {
    const Barrel& barrel = structure.barrels[end->barrel];
    return lifted(0.5 * (barrel.from + barrel.to), end->is_top ? barrel.high : barrel.low);
  }
  Point sum{};
  double weights = 0;
  const auto add = [&](int layer, const Pair& at, double weight) {
    const MetalLayer& metal = structure.layers[layer];
    sum = sum + weight * lifted(at, metal.z + metal.thickness / 2), weights += weight;
  };
  for (const LayerPiece& piece : contact.areas) {
    if (const double size = area(piece.region); size > 0)
      add(piece.layer, centroid(piece.region), size);
  }
  for (const auto& [layer, from, to] : contact.edges)
    add(layer, 0.5 * (from + to), norm(to - from));
  return 1 / weights * sum;
}

std::vector<Point> terminal_places(const LayeredStructure& structure) {
  std::vector<Point> places;
  for (const Contact& contact : structure.terminals) places.push_back(place_of(contact, structure));
  return places;
}

/// A barrel's current is the sum over the sides of one of its rings.
std::vector<ViaCurrent> via_currents(const LayerPass& pass, const ComplexMatrix& x) {
  const SheetCircuit& circuit = pass.circuit;
  const ComplexMatrix moments = multiply_complex(circuit.moments, x);
  std::map<int, std::map<double, double>> rings;
  for (long k = 0; k < circuit.panels.size(); ++k) {
    const Panel& panel = circuit.panels[k];
    if (const int barrel = circuit.panel_owners[k].barrel; barrel >= 0 && panel.v[2] > 0)
      rings[barrel][panel.origin[2]] += moments(3 * k + 2, 0).real() / panel.v[2];
  }
  std::vector<ViaCurrent> vias;
  for (const auto& [number, own] : rings) {
    const Barrel& barrel = pass.structure.barrels[number];
    ViaCurrent& via = vias.emplace_back(
        ViaCurrent{0.5 * (barrel.from + barrel.to), pass.structure.body_names[barrel.body], 0});
    for (const auto& ring : own) via.amperes = std::max(via.amperes, std::abs(ring.second));
  }
  std::ranges::stable_sort(vias, std::greater{}, &ViaCurrent::amperes);
  return vias;
}

/// On a board they are those of its copper, so that a probe's height does not count from a package.
Pair heights_of(const LayerPass& pass) {
  if (const auto& use = pass.problem.board)
    return {0, use->board->layers[0].z + use->board->layers[0].thickness};
  const LayeredStructure& structure = pass.structure;
  std::vector<double> heights;
  for (const LayerMesh::Cell& cell : pass.mesh.cells) {
    const MetalLayer& metal = structure.layers[cell.layer];
    if (cell.body != structure.chassis) heights.insert(heights.end(), {metal.z, metal.top()});
  }
  for (const Barrel& barrel : structure.barrels)
    heights.insert(heights.end(), {barrel.low, barrel.high});
  for (const Bar& bar : structure.graph.bars)
    std::ranges::copy(bar.heights(), std::back_inserter(heights));
  return {std::ranges::min(heights), std::ranges::max(heights)};
}

}  // namespace

Fields layer_fields(const LayerPass& pass, double frequency, const ComplexMatrix& branch_currents,
                    bool in_volume) {
  const Eigen::Index capacitive = branch_currents.rows() - pass.topology.conducting_branches;
  const ComplexMatrix x = pass.unknowns(frequency, branch_currents,
                                        branch_currents.bottomRows(capacitive).norm() > 1e-6);
  Fields fields{frequency};
  fields.excitations.resize(x.cols());
  fields.body_names = pass.structure.body_names;
  fields.terminal_places = terminal_places(pass.structure);
  fields.layers = pictures_of(pass, x);
  fields.shares = shares_of(pass, x, powers_of(pass, x, frequency), frequency);
  // The layers' pictures show all there is, unless bars stand on them.
  if (in_volume || !pass.circuit.filaments.empty()) add_surfaces(pass, x, fields);
  if (in_volume) add_volumes(pass, x, fields);
  return fields;
}

DcFields dc_fields(const LayerPass& pass, const Block& currents) {
  const ComplexMatrix x = currents;
  return {{.terminal_places = terminal_places(pass.structure),
           .layers = pictures_of(pass, x),
           .shares = shares_of(pass, x, x.cwiseAbs2(), nearly_dc)},
          via_currents(pass, x)};
}

void add_field_maps(const LayerPass& pass, const Wiring& wiring, Solution& solution) {
  const auto on_panels = [&](double /*frequency*/, const ComplexMatrix& x) {
    return PanelCurrents{pass.circuit.panels, multiply_complex(pass.circuit.moments, x),
                         terminal_places(pass.structure), heights_of(pass)};
  };
  add_field_maps(pass, on_panels, wiring, solution);
}

}  // namespace stray::peec
