#include "problem/planes/cell_tree.h"

#include <fmt/core.h>

#include <cmath>

#include "problem/bounds.h"
#include "stray/error.h"

namespace stray::planes {
namespace {

/// Relative to the plane's side. Closer points coincide, and no cell is smaller than 1000 times
/// this.
constexpr double same_place = 1e-12;

}  // namespace

CellTree::CellTree(const GradedGrid& grid, const Pair& sides, std::string place)
    : sides_(sides), start_(grid.start), place_(std::move(place)) {
  const Pair size{sides[0] / start_[0], sides[1] / start_[1]};
  for (int i = 0; i < start_[0]; ++i) {
    for (int from_top = start_[1] - 1; from_top >= 0; --from_top) {
      const double left = i * size[0], top = sides[1] - from_top * size[1];
      cells_.push_back({.low = {left, top - size[1]},
                        .high = {left + size[0], top},
                        .is_hole = grid.meshed && i % 2 == 1 && from_top % 2 == 1});
    }
  }
  std::vector<int> open{0};
  for (const char cut : grid.tree) {
    const int cell = open.back();
    open.pop_back();
    if (cut == '.') continue;
    halve(cell, cut - 'x');
    open.insert(open.end(), {cells_[cell].lower, cells_[cell].lower + 1});
  }
}

bool CellTree::holds(const Pair& point) const {
  const auto within = [&](int k) { return std::abs(point[k] / sides_[k] - 0.5) <= 0.5 + 1e-9; };
  return within(0) && within(1);
}

int CellTree::descend(int number, const Pair& point) const {
  while (cells_[number].axis >= 0) {
    const Cell& cell = cells_[number];
    const int k = cell.axis;
    number = cell.lower + ((point[k] - cell.low[k]) / (cell.high[k] - cell.low[k]) > 0.5 ? 1 : 0);
  }
  return number;
}

int CellTree::at(const Pair& point) const {
  const auto index = [&](int k) {
    return static_cast<int>(std::clamp(point[k] / sides_[k] * start_[k], 0.0, start_[k] - 1.0));
  };
  return descend(index(0) * start_[1] + index(1), point);
}

int CellTree::beside(const Pair& point, const Pair& toward) const {
  const auto is_above = [&](int k, double border) {
    return point[k] > border || (point[k] == border && toward[k] > 0);
  };
  int number = 0;
  for (const int k : {0, 1}) {
    const int stride = k == 0 ? start_[1] : 1;
    int index =
        static_cast<int>(std::clamp(point[k] / sides_[k] * start_[k] + 0.5, 0.0, start_[k] - 1.0));
    if (index > 0 && !is_above(k, cells_[number + index * stride].low[k])) --index;
    number += index * stride;
  }
  while (cells_[number].axis >= 0) {
    const Cell& cell = cells_[number];
    number = cell.lower + (is_above(cell.axis, cells_[cell.lower].high[cell.axis]) ? 1 : 0);
  }
  return number;
}

void CellTree::halve(int number, int axis) {
  Cell lower = cells_[number], upper = lower;
  if (cells_.size() > most::filaments ||
      lower.high[axis] - lower.low[axis] < 1e3 * same_place * sides_[axis])
    throw InputError(
        fmt::format("{}: the plane is cut into more cells than the limit of {}, or finer than a "
                    "billionth of its side. Ask for larger cells.",
                    place_, most::filaments / 2));
  lower.high[axis] = upper.low[axis] = (lower.low[axis] + lower.high[axis]) / 2;
  cells_[number].axis = axis;
  cells_[number].lower = static_cast<int>(cells_.size());
  cells_.insert(cells_.end(), {lower, upper});
}

void CellTree::count_step() {
  if (++steps_ > 30 * static_cast<long>(most::filaments))
    throw InputError(place_ +
                     ": the plane's contacts need too many steps of refinement. Ask for larger "
                     "cells, or fewer contacts.");
}

int CellTree::refine(int cell, const Pair& point, const Pair& most) {
  count_step();
  while (!cells_[cell].is_hole) {
    const double x = cells_[cell].high[0] - cells_[cell].low[0],
                 y = cells_[cell].high[1] - cells_[cell].low[1];
    if (x <= most[0] && y <= most[1]) break;
    halve(cell, x / most[0] > y / most[1] ? 0 : 1);
    cell = descend(cell, point);
  }
  return cell;
}

void CellTree::refine_along(const Pair& start, const Pair& end, const Pair& most) {
  count_step();
  const double length = std::hypot(end[0] - start[0], end[1] - start[1]);
  if (length == 0) return;
  const Pair heading{(end[0] - start[0]) / length, (end[1] - start[1]) / length};
  Pair point = start;
  for (int next = at(point);
       (point[0] - start[0]) * heading[0] + (point[1] - start[1]) * heading[1] <
       length * (1 - 1e-13);) {
    const Cell cell = cells_[refine(next, point, most)];
    Pair exit{}, ways{};
    for (const int k : {0, 1}) {
      exit[k] = heading[k] > 0 ? cell.high[k] : cell.low[k];
      ways[k] = heading[k] == 0 ? HUGE_VAL : (exit[k] - point[k]) / heading[k];
    }
    const int side = ways[0] <= ways[1] ? 0 : 1;
    exit[1 - side] = point[1 - side] + ways[side] * heading[1 - side];
    point = exit;
    if (std::abs(point[side] - (heading[side] > 0 ? sides_[side] : 0)) < same_place * sides_[side])
      return;
    // Along a border, a level line takes the cell below it and an upright one that to its right.
    exit[side] += std::copysign(same_place * sides_[side], heading[side]);
    next = beside(exit, {heading[0] == 0 ? 1 : heading[0], heading[1] == 0 ? -1 : heading[1]});
  }
}

}  // namespace stray::planes
