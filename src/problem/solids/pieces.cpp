#include "problem/solids/pieces.h"

#include <fmt/core.h>

#include <algorithm>

#include "problem/planes/plane_grid.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray::solids {
namespace {

/// A plate between a plane's corners, with the openings that its grid has.
class Plate {
 public:
  Plate(const Plane& plane, Pieces& all)
      : piece{plane.name, plane.line, plane.material}, plane_(plane), all_(all) {
    const auto& [a, b, c] = plane.corners;
    const Point along = unit(b - a), normal = unit(cross(along, c - b));
    piece.solid = {{0.5 * (a + c),
                    {along, cross(normal, along), normal},
                    {norm(b - a) / 2, norm(c - b) / 2, plane.thickness / 2}}};
    // A non-uniform plane has no pitch, and its nodes get the patch of a fine one.
    cells_ = plane.uniform ? plane.uniform->cells : std::array{100, 100};
    for (const int k : {0, 1}) pitch_[k] = 2 * piece.solid.half[k] / cells_[k];
    piece.pitch = pitch_;
    if (plane.uniform) {
      for (const PlaneFeature& hole : plane.uniform->holes) add_hole(hole);
      open_mesh(plane.uniform->bar_widths.value_or(Pair{pitch_[1], pitch_[0]}));
    } else if (plane.graded.meshed) {
      open_cells(plane.graded.start);
    }
  }

  Piece piece;

  Point node_at(const Point& place) const { return piece.solid.global(snapped(place)); }

 private:
  /// In the solid's own coordinates.
  Point snapped(const Point& place) const {
    const Pair x = plane_.uniform ? planes::nearest_grid_point(plane_, place)
                                  : planes::in_plane(plane_, place),
               sides = planes::sides_of(plane_);
    return {x[0] - sides[0] / 2, x[1] - sides[1] / 2, 0};
  }

  /// Taking a node from the grid opens the cell about it.
  void add_hole(const PlaneFeature& hole) {
    using enum PlaneFeature::Kind;
    if (hole.kind == circle && 2 * hole.values[3] > std::min(pitch_[0], pitch_[1])) {
      const Point center = piece.solid.local(hole.point(0));
      const double radius = hole.values[3];
      piece.solid.holes.push_back({hole.line, true, {center[0], center[1]}, {radius, radius}});
      return;
    }
    const Point a = snapped(hole.point(0)), b = hole.kind == rect ? snapped(hole.point(3)) : a;
    piece.solid.holes.push_back(
        {hole.line,
         false,
         {(a[0] + b[0]) / 2, (a[1] + b[1]) / 2},
         {(std::abs(a[0] - b[0]) + pitch_[0]) / 2, (std::abs(a[1] - b[1]) + pitch_[1]) / 2}});
  }

  /// Bars narrower than the pitch leave an opening in each cell.
  void open_mesh(const Pair& bar_widths) {
    const Pair widths{bar_widths[1], bar_widths[0]};
    if (widths[0] > 0.999 * pitch_[0] || widths[1] > 0.999 * pitch_[1]) return warn_of_overhang();
    Solid& solid = piece.solid;
    for (int i = 0; i < cells_[0]; ++i) {
      for (int j = 0; j < cells_[1]; ++j) {
        solid.holes.push_back(
            {piece.line,
             false,
             {(i + 0.5) * pitch_[0] - solid.half[0], (j + 0.5) * pitch_[1] - solid.half[1]},
             {(pitch_[0] - widths[0]) / 2, (pitch_[1] - widths[1]) / 2}});
      }
    }
    for (const int k : {0, 1}) solid.half[k] += widths[k] / 2;
  }

  void open_cells(const std::array<int, 2>& cells) {
    Solid& solid = piece.solid;
    const Pair half{solid.half[0] / cells[0], solid.half[1] / cells[1]};
    for (int i = 1; i < cells[0]; i += 2) {
      for (int j = 1; j < cells[1]; j += 2) {
        solid.holes.push_back(
            {piece.line,
             false,
             {(2 * i + 1) * half[0] - solid.half[0], solid.half[1] - (2 * j + 1) * half[1]},
             half});
      }
    }
  }

  void warn_of_overhang() const {
    const double share = 1.0 / std::min(cells_[0], cells_[1]);
    if (share < 0.05) return;
    all_.warn(piece.line,
              fmt::format("as a solid, {} ends at its corners. Its grid overhangs them, and is up "
                          "to {:.0f} % wider, with a resistance that much lower.",
                          piece.title(), 100 * share));
  }

  const Plane& plane_;
  Pieces& all_;
  std::array<int, 2> cells_{};
  Pair pitch_{};
};

}  // namespace

std::string Piece::title() const {
  return (pitch ? "plane " : "segment ") + quote(name);
}

Pieces::Pieces(const Problem& whole) : problem(whole), joints(whole.network.joints) {
  const Network& network = problem.network;
  for (const NetworkNode& node : network.nodes) nodes.push_back({node.name, node.line, node.place});
  for (const Segment& segment : network.segments) {
    const Point &from = nodes[segment.from].place, &to = nodes[segment.to].place;
    const Point along = unit(to - from);
    const Brick brick{0.5 * (from + to),
                      {along, segment.width_direction, cross(along, segment.width_direction)},
                      {norm(to - from) / 2, segment.size[0] / 2, segment.size[1] / 2}};
    pieces.push_back({segment.name,
                      segment.line,
                      segment.material,
                      {brick},
                      {segment.from, segment.to},
                      std::nullopt,
                      segment.round});
  }
  for (int number = 0; const Plane& plane : network.planes) {
    Plate plate(plane, *this);
    std::map<Point, int> on_grid;
    for (int k = 0; k < nodes.size(); ++k) {
      if (network.nodes[k].plane != number) continue;
      nodes[k].place = plate.node_at(nodes[k].place);
      if (const auto& patch = network.nodes[k].patch)
        nodes[k].radius =
            0.295 * ((*patch)[0] + (*patch)[1]);  // Derived: a disc of equal capacitance.
      const auto [first, fresh] = on_grid.emplace(nodes[k].place, k);
      fresh ? plate.piece.nodes.push_back(k)
            : joints.push_back({nodes[k].line, {first->second, k}});
    }
    pieces.push_back(std::move(plate.piece));
    ++number;
  }
  std::ranges::stable_sort(pieces, {}, &Piece::line);
  for (int k = 0; k < pieces.size(); ++k) {
    if (!pieces[k].pitch) continue;
    for (const int node : pieces[k].nodes) nodes[node].plane = k;
  }
}

void Pieces::refuse(int line, const std::string& why) const {
  throw InputError(place_of(problem, line) + ": " + why);
}

void Pieces::warn(int line, const std::string& what) {
  warnings.push_back(place_of(problem, line) + ": " + what);
}

}  // namespace stray::solids
