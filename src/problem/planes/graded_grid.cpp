#include <cmath>
#include <set>

#include "problem/planes/cell_tree.h"
#include "problem/planes/plane_grid.h"
#include "stray/error.h"

namespace stray::planes {
namespace {

/// The corners of the undivided cells, each once.
class CellCorners {
 public:
  explicit CellCorners(const CellTree& tree) {
    for (const int k : {0, 1}) slack_[k] = 1e-12 * tree.sides()[k];
    for (const CellTree::Cell& cell : tree.cells()) {
      if (cell.axis >= 0) continue;
      for (const double x : {cell.low[0], cell.high[0]}) {
        for (const double y : {cell.low[1], cell.high[1]}) {
          const Pair corner{snapped(0, x), snapped(1, y)};
          const auto [entry, fresh] = rows[1][corner[0]].emplace(corner[1], places.size());
          if (fresh) places.push_back(corner);
          rows[0][corner[1]][corner[0]] = entry->second;
        }
      }
    }
  }

  /// The coordinate of the row that a cell's side lies on.
  double snapped(int k, double x) {
    const auto near = known_[k].lower_bound(x - slack_[k]);
    return near != known_[k].end() && *near <= x + slack_[k] ? *near : *known_[k].insert(x).first;
  }

  std::vector<Pair> places;
  /// For each axis, the rows along it by their other coordinate, and their nodes in order.
  std::array<std::map<double, std::map<double, int>>, 2> rows;

 private:
  Pair slack_{};
  std::array<std::set<double>, 2> known_;
};

/// A strip takes half of the cell on each of its sides.
void add_strips(const CellTree& tree, const CellCorners& corners, int axis, PlaneGrid& grid) {
  const int other = 1 - axis;
  for (const auto& entry : corners.rows[axis]) {
    const double level = entry.first;
    const auto& row = entry.second;
    for (auto from = row.begin(), to = std::next(from); to != row.end(); ++from, ++to) {
      const double slack = 1e-11 * tree.sides()[other];
      const auto cell_at = [&](double aside) {
        Pair middle{};
        middle[axis] = (from->first + to->first) / 2, middle[other] = level + aside;
        return tree.beside(middle, {1, 1});
      };
      const int below = cell_at(-slack), above = cell_at(slack);
      const CellTree::Cell &low = tree.cells()[below], &high = tree.cells()[above];
      const bool has_low = std::abs(low.high[other] - level) < slack && !low.is_hole,
                 has_high = std::abs(high.low[other] - level) < slack && !high.is_hole;
      if (!has_low && !has_high) continue;
      const double down = has_low ? (level - low.low[other]) / 2 : 0,
                   up = has_high ? (high.high[other] - level) / 2 : 0;
      Pair start = corners.places[from->second], end = corners.places[to->second];
      start[other] = end[other] = level + (up - down) / 2;
      grid.strips.push_back({from->second, to->second, start, end, up + down, true});
    }
  }
}

/// From the nearest corner of the cell that holds the point, along its nearer side.
int node_near(const CellTree& tree, CellCorners& corners, const Pair& point) {
  const CellTree::Cell& cell = tree.cells()[tree.at(point)];
  Pair off{}, corner{};
  for (const int k : {0, 1}) off[k] = (point[k] - cell.low[k]) / (cell.high[k] - cell.low[k]) - 0.5;
  const bool north = off[1] >= 0, east = north ? off[0] >= 0 : off[0] > 0;
  corner = {corners.snapped(0, east ? cell.high[0] : cell.low[0]),
            corners.snapped(1, north ? cell.high[1] : cell.low[1])};
  const int axis = std::abs(off[0]) < std::abs(off[1]) ? 0 : 1;
  const auto& row = corners.rows[axis].at(corner[1 - axis]);
  auto best = row.find(corner[axis]);
  for (const bool back = axis == 0 ? east : north;
       best != (back ? row.begin() : std::prev(row.end()));) {
    const auto next = back ? std::prev(best) : std::next(best);
    if (std::abs(next->first - point[axis]) >= std::abs(best->first - point[axis])) break;
    best = next;
  }
  return best->second;
}

std::vector<int> nodes_within(const CellCorners& corners, const Pair& center, const Pair& size,
                              const Pair& sides) {
  std::vector<int> nodes;
  const auto low = [&](int k) {
    return center[k] - size[k] / 2 - (center[k] <= size[k] / 2 ? sides[k] : 0);
  };
  const auto high = [&](int k) {
    return center[k] + size[k] / 2 + (center[k] + size[k] / 2 >= sides[k] ? sides[k] : 0);
  };
  for (auto row = corners.rows[0].lower_bound(low(1)); row != corners.rows[0].upper_bound(high(1));
       ++row) {
    for (auto node = row->second.lower_bound(low(0)); node != row->second.upper_bound(high(0));
         ++node)
      nodes.push_back(node->second);
  }
  return nodes;
}

}  // namespace

PlaneGrid graded_grid(const Problem& problem, int number) {
  const Plane& plane = problem.network.planes[number];
  CellTree tree(plane.graded, sides_of(plane), place_of(problem, plane.line));
  for (const PlaneFeature& contact : plane.graded.refinements)
    make_contact(plane, contact, place_of(problem, contact.line), tree);
  CellCorners corners(tree);
  PlaneGrid grid{static_cast<int>(corners.places.size())};
  for (const int axis : {0, 1}) add_strips(tree, corners, axis, grid);
  for (int k = 0; k < problem.network.nodes.size(); ++k) {
    const NetworkNode& node = problem.network.nodes[k];
    if (node.plane != number) continue;
    const Pair point = in_plane(plane, node.place);
    if (!tree.holds(point))
      throw InputError(place_of(problem, node.line) +
                       ": this node lies outside its plane. Move it between the corners.");
    grid.named[k] = node.patch ? nodes_within(corners, point, *node.patch, tree.sides())
                               : std::vector{node_near(tree, corners, point)};
    if (grid.named[k].empty())
      throw InputError(place_of(problem, node.line) +
                       ": no node of the plane lies in this rectangle. Make it larger, or the "
                       "cells there smaller.");
  }
  return grid;
}

}  // namespace stray::planes
