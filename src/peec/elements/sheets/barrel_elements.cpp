#include "peec/elements/sheets/circuit_builder.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

/// A barrel's rings are about this many of its sides tall. Chosen.
constexpr double ring_aspect = 3;
constexpr int most_rings = 6;

double girth_of(const Barrel& barrel) {
  return barrel.outline.empty() ? 2 * (pi * barrel.radius + norm(barrel.to - barrel.from))
                                : polygons::perimeter({barrel.outline});
}

double section_of(const Barrel& barrel) {
  const double wall = barrel.radius - barrel.bore;
  return barrel.outline.empty() ? wall * (girth_of(barrel) - pi * wall)
                                : polygons::area(Region{{barrel.outline}});
}

class BarrelAdder {
 public:
  BarrelAdder(const LayeredStructure& structure, const LayerMesh& mesh, CircuitBuilder& builder)
      : structure_(structure),
        interfaces_(interfaces_of(structure)),
        mesh_(mesh),
        builder_(builder) {}

  std::array<Feed, 2> add(int number, const std::vector<LayerMesh::Border>& rim) {
    const Barrel& barrel = structure_.barrels[number];
    std::array<Feed, 2> ends;
    if (barrel.rim.empty()) return ends;
    const double slack = 1e-4 * barrel.radius;
    std::vector<Joint> joints;
    for (const int layer : barrel.layers) joints.push_back(layer_joint(number, layer, rim));
    if (joints.empty() || joints.front().low > barrel.low + slack)
      joints.insert(joints.begin(), end_joint(barrel, 0));
    if (joints.back().high < barrel.high - slack) joints.push_back(end_joint(barrel, 1));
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
    return ends;
  }

 private:
  using Owner = SheetCircuit::Owner;

  /// Where one ring of a barrel meets the next, or a layer.
  struct Joint {
    double low, high;
    std::vector<Feed> feeds;  ///< by side
    std::vector<int> panels;  ///< by side, within a layer
  };

  Joint bare_joint(const Barrel& barrel, double z) {
    Joint joint{z, z};
    for (size_t k = 0; k < barrel.rim.size(); ++k)
      joint.feeds.push_back({{builder_.add_nodes(1), 1}});
    return joint;
  }

  /// Where it stands on a layer, each side feeds a strip of that layer along it.
  Joint end_joint(const Barrel& barrel, int end) {
    constexpr double half_width = 0.15;  // Of the radius.
    Joint joint = bare_joint(barrel, end == 0 ? barrel.low : barrel.high);
    for (size_t k = 0; k < barrel.rim.size() && barrel.stands_on[end] >= 0; ++k) {
      const Pair a = barrel.rim[k] - barrel.from,
                 b = barrel.rim[(k + 1) % barrel.rim.size()] - barrel.from;
      Ring strip{(1 - half_width) * a, (1 + half_width) * a, (1 + half_width) * b,
                 (1 - half_width) * b};
      for (Pair& corner : strip) corner = corner + barrel.from;
      Feed feed = mesh_.shares({{{barrel.stands_on[end], barrel.body, {{strip}}}}});
      if (!feed.empty()) joint.feeds[k] = std::move(feed);
    }
    return joint;
  }

  static Panel side_panel(const Barrel& barrel, size_t k, double low, double high) {
    const Pair along = barrel.rim[(k + 1) % barrel.rim.size()] - barrel.rim[k];
    return Panel::rectangle(lifted(barrel.rim[k], low), lifted(along, 0), {0, 0, high - low});
  }

  Joint layer_joint(int number, int layer, const std::vector<LayerMesh::Border>& rim) {
    const Barrel& barrel = structure_.barrels[number];
    Joint joint{structure_.layers[layer].z, structure_.layers[layer].top()};
    for (int k = 0; k < barrel.rim.size(); ++k) {
      Feed feed;
      double total = 0;
      for (const LayerMesh::Border& border : rim) {
        const LayerMesh::Cell& cell = mesh_.cells[border.cell];
        if (cell.layer != layer || border.barrel_side != k) continue;
        total +=
            feed.emplace_back(cell.edges[border.side], norm(mesh_.side(border.cell, border.side)))
                .second;
        builder_.border_panels[cell.edges[border.side]] = builder_.panel_count();
      }
      for (auto& share : feed) share.second /= total;
      if (feed.empty()) feed = {{builder_.add_nodes(1), 1}};
      joint.panels.push_back(barrel.share_of(k) == 0
                                 ? -1
                                 : builder_.add_panel(side_panel(barrel, k, joint.low, joint.high),
                                                      {barrel.body, -1, number}, feed));
      joint.feeds.push_back(feed);
    }
    return joint;
  }

  /// Each side has a current upward, one around, and one that turns from around to upward.
  void add_ring(int number, const Joint& below, const Joint& above) {
    const Barrel& barrel = structure_.barrels[number];
    const Owner owner{barrel.body, -1, number};
    const int sides = static_cast<int>(barrel.rim.size()), first_node = builder_.add_nodes(sides);
    const double girth = girth_of(barrel), wall = section_of(barrel) / girth;
    const double rho = 1 / (barrel.conductivity * wall), height = above.low - below.high;
    const bool is_rod = barrel.bore < 0.5 * barrel.radius;
    const SkinLaw law = is_rod ? SkinLaw::rod(2 * wall, barrel.conductivity)
                               : SkinLaw::tube(wall, barrel.conductivity);
    const double skin = is_rod ? rho / 2 : rho;
    const double in_below = (below.high - below.low) / 2, in_above = (above.high - above.low) / 2;
    for (int k = 0; k < sides; ++k) {
      if (barrel.share_of(k) == 0) continue;
      const Panel shape = side_panel(barrel, k, below.high, above.low);
      const int left = first_node + k, right = first_node + (k + 1) % sides;
      const int panel = builder_.add_panel(shape, owner, {{left, 0.5}, {right, 0.5}});
      const double side = norm(shape.u),
                   width = barrel.share_of(k) * girth * side / polygons::perimeter({barrel.rim});
      const double tall = height / width, rough = mu0 / (2 * pi);
      const double of_turning = slope_inductance(height, side) + slope_inductance(side, height);
      const int up = builder_.add_unknown(
                    owner, rho * (height + in_below + in_above) / width,
                    rough * (height + in_below + in_above) * std::log(1.5 + 4 * height / side)),
                around = builder_.add_unknown(owner, rho / tall,
                                              rough * side * std::log(1.5 + 2 * side / height)),
                turning = builder_.add_unknown(owner, rho * (tall + 1 / tall) / 12, of_turning);
      builder_.add_inductance(turning, turning, of_turning);
      builder_.draw(up, below.feeds[k], 1), builder_.draw(up, above.feeds[k], -1);
      builder_.draw(around, left, 1), builder_.draw(around, right, -1);
      builder_.draw(turning, left, 0.5), builder_.draw(turning, right, 0.5);
      builder_.draw(turning, below.feeds[k], -0.5), builder_.draw(turning, above.feeds[k], -0.5);
      builder_.carry(up, panel, shape.v), builder_.carry(around, panel, shape.u);
      if (!below.panels.empty())
        builder_.carry(up, below.panels[k], {0, 0, in_below}),
            builder_.carry(turning, below.panels[k], {0, 0, -in_below / 2});
      if (!above.panels.empty())
        builder_.carry(up, above.panels[k], {0, 0, in_above}),
            builder_.carry(turning, above.panels[k], {0, 0, in_above / 2});
      builder_.add_skin(law, skin * tall, {{up, 1}});
      builder_.add_skin(law, skin / tall, {{around, 1}});
      builder_.add_skin(law, skin * (tall + 1 / tall) / 12, {{turning, 1}});
    }
  }

  /// No ring crosses from one dielectric to another.
  std::vector<double> ring_tops(const Barrel& barrel, double low, double high) const {
    const double side = polygons::perimeter({barrel.rim}) / static_cast<double>(barrel.rim.size());
    std::vector<double> ends, tops;
    for (const double z : interfaces_) {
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

  const LayeredStructure& structure_;
  std::vector<double> interfaces_;
  const LayerMesh& mesh_;
  CircuitBuilder& builder_;
};

}  // namespace

std::vector<std::array<Feed, 2>> add_barrels(const LayeredStructure& structure,
                                             const LayerMesh& mesh, CircuitBuilder& builder) {
  std::vector<std::vector<LayerMesh::Border>> rims(structure.barrels.size());
  for (const LayerMesh::Border& border : mesh.borders) {
    if (border.barrel >= 0) rims[border.barrel].push_back(border);
  }
  std::vector<std::array<Feed, 2>> ends;
  BarrelAdder adder(structure, mesh, builder);
  for (int k = 0; k < rims.size(); ++k) ends.push_back(adder.add(k, rims[k]));
  return ends;
}

}  // namespace stray::peec
