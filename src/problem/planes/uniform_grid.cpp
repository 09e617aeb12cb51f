#include <cmath>

#include "problem/planes/plane_grid.h"
#include "problem/vectors.h"

namespace stray::planes {
namespace {

using namespace vectors;

/// Its indices count from the second corner: i back to the first, and j on to the third.
class Lattice {
 public:
  explicit Lattice(const Plane& plane)
      : plane_(plane),
        cells_(plane.uniform->cells),
        sides_(sides_of(plane)),
        pitch_{norm(step(0)), norm(step(1))} {}

  std::vector<bool> removed;     ///< by node; `cut` and `strips` need it to have `count` entries
  std::vector<int> moved_lines;  ///< of the points that `nearest` had to move onto the plane

  int count() const { return (cells_[0] + 1) * (cells_[1] + 1); }
  int number(int i, int j) const { return i * (cells_[1] + 1) + j; }

  Pair at(int i, int j) const { return {sides_[0] - i * pitch_[0], j * pitch_[1]}; }

  std::array<int, 2> nearest(const Point& place, int line) {
    const Pair x = from_corner(place);
    std::array<int, 2> index{};
    for (const int k : {0, 1}) {
      const double steps = std::trunc(x[k] / pitch_[k] + 0.5);
      index[k] = static_cast<int>(std::clamp(steps, 0.0, 1.0 * cells_[k]));
      if (index[k] != steps) moved_lines.push_back(line);
    }
    return index;
  }

  /// Returns whether the hole contains a node.
  bool cut(const PlaneFeature& hole) {
    if (hole.kind == PlaneFeature::Kind::circle) return cut_circle(hole);
    const auto a = nearest(hole.point(0), hole.line);
    const auto b = hole.kind == PlaneFeature::Kind::rect ? nearest(hole.point(3), hole.line) : a;
    for (int i = std::min(a[0], b[0]); i <= std::max(a[0], b[0]); ++i)
      remove(i, std::min(a[1], b[1]), std::max(a[1], b[1]));
    return true;
  }

  std::vector<PlaneGrid::Strip> strips() const {
    const Pair full{pitch_[1], pitch_[0]}, widths = plane_.uniform->bar_widths.value_or(full);
    std::vector<PlaneGrid::Strip> all;
    const auto add = [&](int side, int i, int j, int to_i, int to_j) {
      if (to_i < 0 || to_j > cells_[1] || removed[number(i, j)] || removed[number(to_i, to_j)])
        return;
      all.push_back({number(i, j), number(to_i, to_j), at(i, j), at(to_i, to_j),
                     std::min(widths[side], full[side]), widths[side] > 0.99 * full[side]});
    };
    for (int i = 0; i <= cells_[0]; ++i) {
      for (int j = 0; j <= cells_[1]; ++j) {
        add(0, i, j, i - 1, j);
        add(1, i, j, i, j + 1);
      }
    }
    return all;
  }

 private:
  /// From one node to the next. Its rounding decides where a point halfway between two goes.
  Point step(int side) const {
    const Point whole = plane_.corners[side == 0 ? 0 : 2] - plane_.corners[1];
    return {whole[0] / cells_[side], whole[1] / cells_[side], whole[2] / cells_[side]};
  }

  Pair from_corner(const Point& place) const {
    return {dot(place - plane_.corners[1], unit(step(0))),
            dot(place - plane_.corners[1], unit(step(1)))};
  }

  void remove(int i, int first, int last) {
    for (int j = std::max(first, 0); j <= std::min(last, cells_[1]); ++j)
      removed[number(i, j)] = true;
  }

  bool cut_circle(const PlaneFeature& hole) {
    const auto middle = nearest(hole.point(0), hole.line);
    const Pair center = from_corner(hole.point(0));
    const Pair off{middle[0] * pitch_[0] - center[0], middle[1] * pitch_[1] - center[1]};
    const double radius = hole.values[3];
    const auto steps = [&](int k, double reach) {
      const double index = middle[k] + std::trunc((reach - off[k]) / pitch_[k]);
      return static_cast<int>(std::clamp(index, 0.0, 1.0 * cells_[k]));
    };
    bool any = false;
    for (int i = steps(0, -radius); i <= steps(0, radius); ++i) {
      const double x = off[0] + (i - middle[0]) * pitch_[0];
      const double chord = std::sqrt(std::max(radius * radius - x * x, 0.0));
      if (chord <= std::abs(off[1])) continue;
      remove(i, steps(1, -chord), steps(1, chord));
      any = true;
    }
    return any;
  }

  const Plane& plane_;
  std::array<int, 2> cells_;
  Pair sides_, pitch_;
};

}  // namespace

Pair nearest_grid_point(const Plane& plane, const Point& place) {
  Lattice lattice(plane);
  const auto [i, j] = lattice.nearest(place, 0);
  return lattice.at(i, j);
}

PlaneGrid uniform_grid(const Problem& problem, int number, std::vector<std::string>& warnings) {
  const Plane& plane = problem.network.planes[number];
  Lattice lattice(plane);
  lattice.removed.resize(lattice.count());
  for (const PlaneFeature& hole : plane.uniform->holes) {
    if (!lattice.cut(hole))
      warnings.push_back(
          place_of(problem, hole.line) +
          ": this hole contains no node of the plane's grid, and is left out. Give a finer grid.");
  }
  PlaneGrid grid{lattice.count(), lattice.strips()};
  for (int k = 0; k < problem.network.nodes.size(); ++k) {
    const NetworkNode& node = problem.network.nodes[k];
    if (node.plane != number) continue;
    const auto [i, j] = lattice.nearest(node.place, node.line);
    grid.named[k] = {lattice.number(i, j)};
  }
  for (const int line : lattice.moved_lines)
    warnings.push_back(place_of(problem, line) +
                       ": this point lies outside its plane, and is moved to the plane's edge.");
  return grid;
}

}  // namespace stray::planes
