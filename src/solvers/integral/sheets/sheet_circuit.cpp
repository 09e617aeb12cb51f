#include "solvers/integral/sheets/sheet_circuit.h"

#include <map>

#include "model/constants.h"
#include "solvers/integral/segments/neighbours.h"

namespace stray::integral {
namespace {

/// A wall stands for the current that crowds toward an edge within the cell beside it, of depth h.
/// Per metre, over the sheet's resistance ρ and with x = ln(h/t), it has
///
///     (resistance + resistance_slope x) / h + law(s) (crowding / h + 1 / t).
///
/// `crowding` is `lone` times as much where one cell spans a track, and the cell's own skin loss
/// lacks a strip of `strip` thicknesses. Fitted, not derived: the least error in R and L over 13
/// sections (tests/validation/edge_loss.py).
namespace wall_fit {
constexpr double resistance = 1.9, resistance_slope = 5.5, crowding = 4.3, lone = 1.8, strip = 0.52;
}

/// A barrel's rings are about this many of its sides tall.
constexpr double ring_aspect = 3;
constexpr int most_rings = 6;

/// Of a current that rises evenly along a ribbon from −½ to ½.
double slope_inductance(double length, double width) {
  return mu0 / (2 * pi) * length / 12 * std::log(1 + 0.87 * length / width);
}

Point lifted(const Pair& point, double z) {
  return {point[0], point[1], z};
}

using Triplets = std::vector<Eigen::Triplet<double>>;

Sparse sparse_of(const Triplets& entries, Eigen::Index rows, Eigen::Index columns) {
  Sparse matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

/// Its arguments are in amperes, ohms and henries; it scales them.
class CircuitBuilder {
 public:
  CircuitBuilder(const Layup& layup, const LayerMesh& mesh, SheetCircuit& circuit)
      : layup_(layup),
        mesh_(mesh),
        circuit_(circuit),
        nodes_(mesh.edge_count),
        corner_nodes_(mesh.points.size(), -1),
        border_panels_(mesh.edge_count, -1),
        walls_of_(mesh.cells.size()) {}

  void build(const LayupBars& bars) {
    for (int c = 0; c < mesh_.cells.size(); ++c) add_sheets(c);
    std::vector<std::vector<LayerMesh::Border>> rims(layup_.barrels.size());
    for (const LayerMesh::Border& border : mesh_.borders)
      border.barrel < 0 ? add_wall(border) : rims[border.barrel].push_back(border);
    for (int k = 0; k < rims.size(); ++k) add_barrel(k, rims[k]);
    for (int c = 0; c < mesh_.cells.size(); ++c) close_cell(c);
    const std::vector<Feed> frame_nodes = add_bars(bars);
    for (const Contact& contact : layup_.terminals) {
      circuit_.terminals.push_back(
          contact.node >= 0 ? frame_nodes[contact.node]
          : contact.barrel_end
              ? barrel_ends_[contact.barrel_end->barrel][contact.barrel_end->is_top]
              : mesh_.shares(contact));
    }
    const auto n = std::ssize(scales_);
    circuit_.scales = Vector::Map(scales_.data(), n);
    circuit_.own_inductances = Vector::Map(own_.data(), n);
    circuit_.rough_inductances = Vector::Map(rough_.data(), n);
    circuit_.divergence = sparse_of(divergence_, nodes_, n);
    circuit_.moments = sparse_of(moments_, 3 * std::ssize(circuit_.panels), n);
    for (const auto& [key, skin] : skins_) {
      const Sparse rows = sparse_of(skin.entries, skin.rows, n), columns = rows.transpose();
      circuit_.skins.push_back({skin.law, columns * rows});
    }
  }

 private:
  using Owner = SheetCircuit::Owner;
  struct SkinRows {
    SkinLaw law;
    Triplets entries;
    int rows = 0;
  };

  int add_unknown(const Owner& owner, double resistance, double rough, double own = 0) {
    scales_.push_back(1 / std::sqrt(resistance));
    rough_.push_back(rough / resistance), own_.push_back(own / resistance);
    circuit_.owners.push_back(owner);
    return static_cast<int>(scales_.size()) - 1;
  }

  int add_panel(const Panel& panel, const Owner& owner, Feed feed) {
    circuit_.panels.push_back(panel), circuit_.panel_owners.push_back(owner);
    circuit_.panel_feeds.push_back(std::move(feed));
    return static_cast<int>(circuit_.panels.size()) - 1;
  }

  void draw(int unknown, int node, double current) {
    divergence_.emplace_back(node, unknown, current * scales_[unknown]);
  }
  void draw(int unknown, const Feed& feed, double current) {
    for (const auto& [node, share] : feed) draw(unknown, node, share * current);
  }

  void carry(int unknown, int panel, const Point& moment) {
    for (int k = 0; k < 3; ++k) {
      if (moment[k] != 0)
        moments_.emplace_back(3 * panel + k, unknown, moment[k] * scales_[unknown]);
    }
  }

  /// law(s) × resistance × the square of a sum of unknowns. Laws within 1 % share a term.
  void add_skin(const SkinLaw& law, double resistance,
                const std::vector<std::pair<int, double>>& sum) {
    SkinRows& skin =
        skins_
            .try_emplace({law.order, std::lround(100 * std::log(law.time_constant))}, SkinRows{law})
            .first->second;
    for (const auto& [unknown, weight] : sum)
      skin.entries.emplace_back(skin.rows, unknown,
                                std::sqrt(resistance) * weight * scales_[unknown]);
    ++skin.rows;
  }

  const MetalLayer& metal_of(int cell) const { return layup_.layers[mesh_.cells[cell].layer]; }
  static double sheet_resistance(const MetalLayer& metal) {
    return 1 / (metal.conductivity * metal.thickness);
  }

  /// A current density throughout a cell, half on each sheet.
  void flow_in_cell(int unknown, int c, const Pair& density) {
    const LayerMesh::Cell& cell = mesh_.cells[c];
    for (int k = 0; k < 3; ++k) draw(unknown, cell.edges[k], cross(mesh_.side(c, k), density));
    for (const int sheet : {2 * c, 2 * c + 1})
      carry(unknown, sheet, lifted(cell.area / 2 * density, 0));
  }

  void add_sheets(int c) {
    const LayerMesh::Cell& cell = mesh_.cells[c];
    const MetalLayer& metal = metal_of(c);
    const Owner owner{cell.part, cell.layer};
    const Pair origin = mesh_.corner(c, 0);
    for (const double z : {metal.z, metal.top()})
      add_panel({lifted(origin, z), lifted(mesh_.corner(c, 1) - origin, 0),
                 lifted(mesh_.corner(c, 2) - origin, 0), true, metal.z + metal.thickness / 2},
                owner,
                {{cell.edges[0], 1.0 / 3}, {cell.edges[1], 1.0 / 3}, {cell.edges[2], 1.0 / 3}});
    const double resistance = sheet_resistance(metal) * cell.area, t = metal.thickness;
    const std::array<Pair, 2> axes{{{1, 0}, {0, 1}}};
    for (const Pair& axis : axes)
      flow_in_cell(add_unknown(owner, resistance,
                               mu0 * cell.area * TUNE("KE", 0.25) *
                                   std::pow(std::sqrt(cell.area) / 3e-4, TUNE("KP", 1)) * 3e-4),
                   c, axis);
    for (const Pair& axis : axes) {
      const int odd = add_unknown(owner, 3 * resistance, TUNE("KO", 1) * mu0 * cell.area * t / 4);
      carry(odd, 2 * c, lifted(-cell.area / 2 * axis, 0));
      carry(odd, 2 * c + 1, lifted(cell.area / 2 * axis, 0));
      add_skin(SkinLaw::odd(t, metal.conductivity), resistance, {{odd, 1}});
    }
  }

  /// What needs the cell's walls. The difference between its sheets' currents closes through the
  /// thickness at each side: on a wall or a rim, or else within the two cells that meet there.
  void close_cell(int c) {
    const LayerMesh::Cell& cell = mesh_.cells[c];
    const MetalLayer& metal = metal_of(c);
    double strips = 0;
    for (const auto& [wall, along] : walls_of_[c])
      strips += wall_fit::strip * metal.thickness * norm(along);
    for (const int axis : {0, 1}) {
      std::vector<std::pair<int, double>> on_sheets{{4 * c + axis, 1}};
      for (const auto& [wall, along] : walls_of_[c])
        on_sheets.emplace_back(wall, -along[axis] / cell.area);
      add_skin(SkinLaw::even(metal.thickness, metal.conductivity),
               sheet_resistance(metal) * std::max(cell.area - strips, 0.2 * cell.area), on_sheets);
      for (int k = 0; k < 3; ++k) {
        const double rising =
            metal.thickness / 2 * (axis == 0 ? -mesh_.side(c, k)[1] : mesh_.side(c, k)[0]);
        const int odd = 4 * c + 2 + axis, other = cell.neighbours[k];
        if (other < 0) carry(odd, border_panels_[cell.edges[k]], {0, 0, rising});
        for (const int sheet : {2 * c, 2 * c + 1, 2 * other, 2 * other + 1}) {
          if (other >= 0) carry(odd, sheet, {0, 0, rising / 4});
        }
      }
    }
  }

  /// Its current is taken from its cell, so that the cell's unknowns stay the whole mean current
  /// and DC stays exact. A second unknown lets current pass between the two.
  void add_wall(const LayerMesh::Border& border) {
    const int c = border.cell;
    const LayerMesh::Cell& cell = mesh_.cells[c];
    const MetalLayer& metal = metal_of(c);
    const Owner owner{cell.part, cell.layer};
    const Pair along = mesh_.side(c, border.side);
    const double t = metal.thickness, length = norm(along), depth = 2 * cell.area / length,
                 h = std::max(depth, t / 2);
    const int edge = cell.edges[border.side];
    const int panel = border_panels_[edge] =
        add_panel(Panel::rectangle(lifted(mesh_.corner(c, border.side + 1), metal.z),
                                   lifted(along, 0), {0, 0, t}),
                  owner, {{edge, 1}});
    const bool is_lone = on_outline(cell.corners[border.side]);
    const double rho = sheet_resistance(metal) * length, x = std::log(std::max(h / t, 1.0));
    const double resistance = rho * (wall_fit::resistance + wall_fit::resistance_slope * x) / h,
                 skin = rho * (wall_fit::crowding * (is_lone ? wall_fit::lone : 1) / h + 1 / t);
    const int flow = add_unknown(
        owner, resistance,
        TUNE("KW", 1) * mu0 / (2 * pi) * length * std::log(2 + 2 * std::min(depth, length) / t));
    const int slope =
        add_unknown(owner, (resistance + rho / h) / 12, TUNE("KS", 0) * slope_inductance(length, t),
                    slope_inductance(length, t));
    for (const int end : {1, 2}) {
      int& node = corner_nodes_[cell.corners[(border.side + end) % 3]];
      if (node < 0) node = nodes_++;
      draw(flow, node, end == 1 ? 1 : -1);
      draw(slope, node, -0.5);
    }
    draw(slope, edge, 1);
    carry(flow, panel, lifted(along, 0));
    flow_in_cell(flow, c, -1 / cell.area * along);
    add_skin(SkinLaw::even(t, metal.conductivity), skin, {{flow, 1}});
    add_skin(SkinLaw::even(t, metal.conductivity), skin / 12, {{slope, 1}});
    walls_of_[c].emplace_back(flow, along);
    circuit_.walls.push_back({c, panel, flow, length, depth});
  }

  bool on_outline(int point) {
    if (outline_points_.empty()) {
      outline_points_.resize(mesh_.points.size());
      for (const LayerMesh::Border& border : mesh_.borders)
        outline_points_[mesh_.cells[border.cell].corners[(border.side + 1) % 3]] = true;
    }
    return outline_points_[point];
  }

  /// Where one ring of a barrel meets the next, or a layer.
  struct Joint {
    double low, high;
    std::vector<Feed> feeds;  ///< by side
    std::vector<int> panels;  ///< by side, within a layer
  };

  Joint bare_joint(const Barrel& barrel, double z) {
    Joint joint{z, z};
    for (size_t k = 0; k < barrel.rim.size(); ++k) joint.feeds.push_back({{nodes_++, 1}});
    return joint;
  }

  static Panel side_panel(const Barrel& barrel, size_t k, double low, double high) {
    const Pair along = barrel.rim[(k + 1) % barrel.rim.size()] - barrel.rim[k];
    return Panel::rectangle(lifted(barrel.rim[k], low), lifted(along, 0), {0, 0, high - low});
  }

  Joint layer_joint(int number, int layer, const std::vector<LayerMesh::Border>& rim) {
    const Barrel& barrel = layup_.barrels[number];
    Joint joint{layup_.layers[layer].z, layup_.layers[layer].top()};
    for (int k = 0; k < barrel.rim.size(); ++k) {
      Feed feed;
      double total = 0;
      for (const LayerMesh::Border& border : rim) {
        const LayerMesh::Cell& cell = mesh_.cells[border.cell];
        if (cell.layer != layer || border.barrel_side != k) continue;
        total +=
            feed.emplace_back(cell.edges[border.side], norm(mesh_.side(border.cell, border.side)))
                .second;
        border_panels_[cell.edges[border.side]] = static_cast<int>(circuit_.panels.size());
      }
      for (auto& share : feed) share.second /= total;
      if (feed.empty()) feed = {{nodes_++, 1}};
      joint.panels.push_back(
          add_panel(side_panel(barrel, k, joint.low, joint.high), {barrel.part, -1, number}, feed));
      joint.feeds.push_back(feed);
    }
    return joint;
  }

  /// Each side has a current upward, one around, and one that turns from around to upward.
  void add_ring(int number, const Joint& below, const Joint& above) {
    const Barrel& barrel = layup_.barrels[number];
    const Owner owner{barrel.part, -1, number};
    const int sides = static_cast<int>(barrel.rim.size()), first_node = nodes_;
    nodes_ += sides;
    const double slot = 2 * norm(barrel.to - barrel.from), girth = 2 * pi * barrel.radius + slot;
    const double wall =
        (barrel.radius - barrel.bore) * (pi * (barrel.radius + barrel.bore) + slot) / girth;
    const double rho = 1 / (barrel.conductivity * wall), height = above.low - below.high;
    const bool is_rod = barrel.bore < 0.5 * barrel.radius;
    const SkinLaw law = is_rod ? SkinLaw::rod(2 * wall, barrel.conductivity)
                               : SkinLaw::tube(wall, barrel.conductivity);
    const double skin = is_rod ? rho / 2 : rho;
    const double in_below = (below.high - below.low) / 2, in_above = (above.high - above.low) / 2;
    for (int k = 0; k < sides; ++k) {
      const Panel shape = side_panel(barrel, k, below.high, above.low);
      const int left = first_node + k, right = first_node + (k + 1) % sides;
      const int panel = add_panel(shape, owner, {{left, 0.5}, {right, 0.5}});
      const double side = norm(shape.u), width = girth * side / polygons::perimeter({barrel.rim});
      const double tall = height / width, rough = TUNE("KB", 1) * mu0 / (2 * pi);
      const int up = add_unknown(
                    owner, rho * (height + in_below + in_above) / width,
                    rough * (height + in_below + in_above) * std::log(1.5 + 4 * height / side)),
                around = add_unknown(owner, rho / tall,
                                     rough * side * std::log(1.5 + 2 * side / height)),
                turning =
                    add_unknown(owner, rho * (tall + 1 / tall) / 12, 0,
                                slope_inductance(height, side) + slope_inductance(side, height));
      draw(up, below.feeds[k], 1), draw(up, above.feeds[k], -1);
      draw(around, left, 1), draw(around, right, -1);
      draw(turning, left, 0.5), draw(turning, right, 0.5);
      draw(turning, below.feeds[k], -0.5), draw(turning, above.feeds[k], -0.5);
      carry(up, panel, shape.v), carry(around, panel, shape.u);
      if (!below.panels.empty())
        carry(up, below.panels[k], {0, 0, in_below}),
            carry(turning, below.panels[k], {0, 0, -in_below / 2});
      if (!above.panels.empty())
        carry(up, above.panels[k], {0, 0, in_above}),
            carry(turning, above.panels[k], {0, 0, in_above / 2});
      add_skin(law, skin * tall, {{up, 1}});
      add_skin(law, skin / tall, {{around, 1}});
      add_skin(law, skin * (tall + 1 / tall) / 12, {{turning, 1}});
    }
  }

  /// No ring crosses from one dielectric to another.
  std::vector<double> ring_tops(const Barrel& barrel, double low, double high) const {
    const double side = polygons::perimeter({barrel.rim}) / static_cast<double>(barrel.rim.size());
    std::vector<double> ends, tops;
    for (const double z : interfaces_of(layup_)) {
      if (z > (ends.empty() ? low : ends.back()) + 0.1 * side && z < high - 0.1 * side)
        ends.push_back(z);
    }
    ends.push_back(high);
    for (const double end : ends) {
      const int rings =
          std::min(static_cast<int>(std::ceil((end - low) / side / ring_aspect)), most_rings);
      for (int k = 1; k <= rings; ++k) tops.push_back(std::lerp(low, end, 1.0 * k / rings));
      low = end;
    }
    return tops;
  }

  void add_barrel(int number, const std::vector<LayerMesh::Border>& rim) {
    const Barrel& barrel = layup_.barrels[number];
    std::array<Feed, 2>& ends = barrel_ends_.emplace_back();
    if (barrel.rim.empty()) return;
    const double slack = 1e-4 * barrel.radius;
    std::vector<Joint> joints;
    for (const int layer : barrel.layers) joints.push_back(layer_joint(number, layer, rim));
    if (joints.empty() || joints.front().low > barrel.low + slack)
      joints.insert(joints.begin(), bare_joint(barrel, barrel.low));
    if (joints.back().high < barrel.high - slack) joints.push_back(bare_joint(barrel, barrel.high));
    for (size_t k = 1; k < joints.size(); ++k) {
      if (joints[k].low < joints[k - 1].high + slack) continue;
      Joint below = joints[k - 1];
      const std::vector<double> tops = ring_tops(barrel, below.high, joints[k].low);
      for (const double& top : tops) {
        Joint above = &top == &tops.back() ? joints[k] : bare_joint(barrel, top);
        add_ring(number, below, above);
        below = std::move(above);
      }
    }
    for (const int end : {0, 1}) {
      for (const Feed& feed : (end == 0 ? joints.front() : joints.back()).feeds) {
        for (const auto& [node, share] : feed)
          ends[end].emplace_back(node, share / static_cast<double>(barrel.rim.size()));
      }
    }
  }

  /// Returns the frame's nodes. Charge lies on the carriers of a bar's outline.
  std::vector<Feed> add_bars(const LayupBars& bars) {
    std::vector<Feed> nodes(bars.frame.node_count);
    for (const auto& [node, contact] : layup_.feet) nodes[node] = mesh_.shares(contact);
    for (Feed& feed : nodes) {
      if (feed.empty()) feed = {{nodes_++, 1}};
    }
    for (size_t k = 0; k < bars.frame.bars.size(); ++k) {
      const Bar& bar = bars.frame.bars[k];
      const Section& section = bars.sections[k];
      const int first_panel = static_cast<int>(circuit_.panels.size());
      Feed middle;
      for (const int end : {bar.from, bar.to}) {
        for (const auto& [node, share] : nodes[end]) middle.emplace_back(node, share / 2);
      }
      for (const Carrier& carrier : section.carriers) {
        circuit_.filaments.push_back(filament_of(bar, carrier));
        add_panel(Panel::of(circuit_.filaments.back()), {bar.part},
                  &carrier == section.carriers.data() ? Feed{} : middle);
      }
      const Matrix currents = section.currents / std::sqrt(bar.length());
      for (int j = 0; j < currents.cols(); ++j) {
        const double net = currents.col(j).sum();
        const double rough = net * net * std::log(1.5 + bar.length() / bar.shape.section_size()) +
                             0.5 * currents.col(j).squaredNorm();
        const int pattern = add_unknown(
            {bar.part}, 1,
            mu0 / (2 * pi) * bar.length() * rough + std::max(-section.time_constants[j], 0.0),
            section.time_constants[j]);
        draw(pattern, nodes[bar.from], net), draw(pattern, nodes[bar.to], -net);
        for (int i = 0; i < currents.rows(); ++i)
          carry(pattern, first_panel + i, currents(i, j) * bar.length() * bar.shape.along);
      }
    }
    return nodes;
  }

  const Layup& layup_;
  const LayerMesh& mesh_;
  SheetCircuit& circuit_;
  int nodes_;
  std::vector<int> corner_nodes_, border_panels_;  ///< by point, and by edge
  std::vector<bool> outline_points_;
  std::vector<std::vector<std::pair<int, Pair>>>
      walls_of_;  ///< by cell: each one's unknown and side
  std::vector<std::array<Feed, 2>> barrel_ends_;
  std::vector<double> scales_, own_, rough_;
  Triplets divergence_, moments_;
  std::map<std::pair<int, long>, SkinRows> skins_;
};

Frame cut_bars(const Model& model, const Layup& layup) {
  constexpr double bars_in_wavelength = 30, slenderness = 12;
  Frame frame = layup.frame;
  if (frame.bars.empty()) return frame;
  measure_clearances(frame);
  const double longest = model.physics == Physics::darwin
                             ? light_speed / top_frequency(model) / bars_in_wavelength
                             : HUGE_VAL;
  std::vector<int> pieces;
  for (const Bar& bar : frame.bars)
    pieces.push_back(static_cast<int>(std::clamp(
        std::ceil(bar.length() / std::min(longest, slenderness * bar.shape.section_size())), 1.0,
        50.0)));
  return frame.divided(pieces);
}

}  // namespace

LayupBars::LayupBars(const Model& model, const Layup& layup)
    : frame(cut_bars(model, layup)),
      sections(frame,
               Resolution{frame.bars.size() > 100 ? 1 : 2, top_frequency(model), model.accuracy}) {}

SheetCircuit::SheetCircuit(const Layup& layup, const LayerMesh& mesh, const LayupBars& bars) {
  CircuitBuilder(layup, mesh, *this).build(bars);
}

}  // namespace stray::integral
