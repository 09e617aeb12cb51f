#include "peec/elements/sheets/circuit_builder.h"
#include "peec/structure/fitted_constants.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

constexpr std::array<Pair, 2> plan_axes{{{1, 0}, {0, 1}}};

class SheetAdder {
 public:
  SheetAdder(const LayeredStructure& structure, const LayerMesh& mesh, CircuitBuilder& builder)
      : structure_(structure),
        mesh_(mesh),
        builder_(builder),
        corner_nodes_(mesh.points.size(), -1),
        depths_(mesh.outline_depths()),
        walls_of_(mesh.cells.size()) {}

  void add() {
    for (int c = 0; c < mesh_.cells.size(); ++c) add_sheets(c);
    for (const LayerMesh::Border& border : mesh_.borders) {
      if (border.barrel < 0) add_wall(border);
    }
    for (int c = 0; c < mesh_.cells.size(); ++c) add_even_skin(c);
  }

 private:
  using Owner = SheetCircuit::Owner;

  const MetalLayer& metal_of(int cell) const { return structure_.layers[mesh_.cells[cell].layer]; }
  static double sheet_resistance(const MetalLayer& metal) {
    return 1 / (metal.conductivity * metal.thickness);
  }

  /// A current density throughout a cell, half on each sheet.
  void flow_in_cell(int unknown, int c, const Pair& density) {
    const LayerMesh::Cell& cell = mesh_.cells[c];
    for (int k = 0; k < 3; ++k)
      builder_.draw(unknown, cell.edges[k], cross(mesh_.side(c, k), density));
    for (const int sheet : {2 * c, 2 * c + 1})
      builder_.carry(unknown, sheet, lifted(cell.area / 2 * density, 0));
  }

  void add_sheets(int c) {
    const LayerMesh::Cell& cell = mesh_.cells[c];
    const MetalLayer& metal = metal_of(c);
    const Owner owner{cell.body, cell.layer};
    const Pair origin = mesh_.corner(c, 0);
    for (const double z : {metal.z, metal.top()})
      builder_.add_panel(
          {lifted(origin, z), lifted(mesh_.corner(c, 1) - origin, 0),
           lifted(mesh_.corner(c, 2) - origin, 0), true, metal.z + metal.thickness / 2},
          owner, {{cell.edges[0], 1.0 / 3}, {cell.edges[1], 1.0 / 3}, {cell.edges[2], 1.0 / 3}});
    const double resistance = sheet_resistance(metal) * cell.area, t = metal.thickness;
    for (const Pair& axis : plan_axes)
      flow_in_cell(
          builder_.add_unknown(owner, resistance, mu0 * cell.area * std::sqrt(cell.area) / 4), c,
          axis);
    for (const Pair& axis : plan_axes) {
      const int odd = builder_.add_unknown(owner, 3 * resistance, mu0 * cell.area * t / 4);
      builder_.carry(odd, 2 * c, lifted(-cell.area / 2 * axis, 0));
      builder_.carry(odd, 2 * c + 1, lifted(cell.area / 2 * axis, 0));
      builder_.add_skin(SkinLaw::odd(t, metal.conductivity), resistance, {{odd, 1}});
    }
  }

  /// The skin effect of the current that the walls leave to the cell. Beside each wall, a strip of
  /// `wall_strip` thicknesses has none.
  void add_even_skin(int c) {
    const double area = mesh_.cells[c].area;
    const MetalLayer& metal = metal_of(c);
    double strips = 0;
    for (const auto& [wall, along] : walls_of_[c])
      strips += fitted.wall_strip * metal.thickness * norm(along);
    for (const int axis : {0, 1}) {
      std::vector<std::pair<int, double>> on_sheets{{4 * c + axis, 1}};
      for (const auto& [wall, along] : walls_of_[c])
        on_sheets.emplace_back(wall, -along[axis] / area);
      builder_.add_skin(SkinLaw::even(metal.thickness, metal.conductivity),
                        sheet_resistance(metal) * std::max(area - strips, 0.1 * area), on_sheets);
    }
  }

  /// A wall stands for the current that crowds toward an edge within the cells beside it, of depth
  /// h. With the fitted `wall_` constants, its impedance in a metre, over the sheet's resistance,
  /// is
  ///
  ///     resistance ln(1 + h/t) / h + rise / h × a lag + (crowding / h + side / t) × the even law,
  ///
  /// where the lag sets in at `rise_time` times the even law's time constant. Where one cell spans
  /// a track, two terms are larger by the `lone_` factors. In the logarithm, h lies `patch_share`
  /// of the way from the depth of its own cell to that of all cells about its ends.
  ///
  /// Its current is taken from its cell, so that the cell's unknowns stay the whole mean current
  /// and DC stays exact. A second unknown lets current pass between the two.
  void add_wall(const LayerMesh::Border& border) {
    const int c = border.cell;
    const LayerMesh::Cell& cell = mesh_.cells[c];
    const MetalLayer& metal = metal_of(c);
    const Owner owner{cell.body, cell.layer};
    const Pair along = mesh_.side(c, border.side);
    const std::array ends{cell.corners[(border.side + 1) % 3], cell.corners[(border.side + 2) % 3]};
    const double t = metal.thickness, length = norm(along), own = 2 * cell.area / length,
                 depth = own * std::pow((depths_[ends[0]] + depths_[ends[1]]) / 2 / own,
                                        fitted.patch_share),
                 h = std::max(depth, t / 2);
    const int edge = cell.edges[border.side];
    const int panel = builder_.border_panels[edge] =
        builder_.add_panel(Panel::rectangle(lifted(mesh_.corner(c, border.side + 1), metal.z),
                                            lifted(along, 0), {0, 0, t}),
                           owner, {{edge, 1}});
    const bool is_lone = depths_[cell.corners[border.side]] > 0;
    const double rho = sheet_resistance(metal) * length;
    const double resistance = rho * fitted.wall_resistance * std::log(1 + h / t) / h *
                              (is_lone ? fitted.lone_resistance : 1);
    const double skin = rho * (fitted.wall_crowding * (is_lone ? fitted.lone_crowding : 1) / h +
                               fitted.wall_side / t);
    const SkinLaw law = SkinLaw::even(t, metal.conductivity),
                  lag{SkinLaw::lag, fitted.wall_rise_time * law.time_constant};
    const int flow = builder_.add_unknown(
        owner, resistance, mu0 / (2 * pi) * length * std::log(2 + 2 * std::min(own, length) / t));
    const int slope =
        builder_.add_unknown(owner, (resistance + rho / h) / 12, slope_inductance(length, t));
    builder_.add_inductance(slope, slope, slope_inductance(length, t));
    for (const int end : ends) {
      int& node = corner_nodes_[end];
      if (node < 0) node = builder_.add_nodes(1);
      builder_.draw(flow, node, end == ends[0] ? 1 : -1);
      builder_.draw(slope, node, -0.5);
    }
    builder_.draw(slope, edge, 1);
    builder_.carry(flow, panel, lifted(along, 0));
    flow_in_cell(flow, c, -1 / cell.area * along);
    for (const auto& [unknown, share] : {std::pair{flow, 1.0}, std::pair{slope, 1.0 / 12}}) {
      builder_.add_skin(law, share * skin, {{unknown, 1}});
      builder_.add_skin(lag, share * rho * fitted.wall_rise / h, {{unknown, 1}});
    }
    walls_of_[c].emplace_back(flow, along);
    builder_.circuit.walls.push_back({c, panel, flow, ends, length, depth});
  }

  const LayeredStructure& structure_;
  const LayerMesh& mesh_;
  CircuitBuilder& builder_;
  std::vector<int> corner_nodes_;  ///< by point
  std::vector<double> depths_;
  std::vector<std::vector<std::pair<int, Pair>>>
      walls_of_;  ///< by cell: each one's unknown and side
};

}  // namespace

void add_sheets_and_walls(const LayeredStructure& structure, const LayerMesh& mesh,
                          CircuitBuilder& builder) {
  SheetAdder(structure, mesh, builder).add();
}

void close_sheets(const LayeredStructure& structure, const LayerMesh& mesh,
                  CircuitBuilder& builder) {
  for (int c = 0; c < mesh.cells.size(); ++c) {
    const LayerMesh::Cell& cell = mesh.cells[c];
    for (const int axis : {0, 1}) {
      for (int k = 0; k < 3; ++k) {
        const double rising =
            structure.layers[cell.layer].thickness / 2 * cross(mesh.side(c, k), plan_axes[axis]);
        const int odd = 4 * c + 2 + axis, other = cell.neighbours[k];
        if (other < 0) {
          builder.carry(odd, builder.border_panels[cell.edges[k]], {0, 0, rising});
          continue;
        }
        for (const int sheet : {2 * c, 2 * c + 1, 2 * other, 2 * other + 1})
          builder.carry(odd, sheet, {0, 0, rising / 4});
      }
    }
  }
}

}  // namespace stray::peec
