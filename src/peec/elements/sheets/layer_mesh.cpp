#include "peec/elements/sheets/layer_mesh.h"

#include <map>

#include "peec/structure/draft.h"

namespace stray::peec {
namespace {

/// The model of a side-wall current needs a cell that is deeper than this many thicknesses. Chosen.
constexpr double shortest_in_thicknesses = 1.2;

/// Finds the rim that an edge lies on.
class RimFinder {
 public:
  explicit RimFinder(const LayeredStructure& structure) : structure_(structure) {
    for (int k = 0; k < structure.barrels.size(); ++k) {
      if (structure.barrels[k].rim.empty()) continue;
      const polygons::Bounds bounds = polygons::bounds_of(structure.barrels[k].rim);
      by_left_.emplace(bounds.low[0], std::pair{k, bounds});
      widest_ = std::max(widest_, bounds.size()[0]);
    }
  }

  void find(const Pair& middle, int layer, LayerMesh::Border& border) const {
    constexpr double slack = 1e-9;
    for (auto it = by_left_.lower_bound(middle[0] - widest_ - slack);
         it != by_left_.end() && it->first < middle[0] + slack; ++it) {
      const auto& [number, bounds] = it->second;
      const Barrel& barrel = structure_.barrels[number];
      if (!bounds.meets({middle, middle}, slack) || std::ranges::count(barrel.layers, layer) == 0)
        continue;
      for (int k = 0; k < barrel.rim.size(); ++k) {
        if (barrel.share_of(k) > 0 &&
            polygons::distance_to_segment(middle, barrel.rim[k],
                                          barrel.rim[(k + 1) % barrel.rim.size()]) < slack)
          border.barrel = number, border.barrel_side = k;
      }
    }
  }

 private:
  const LayeredStructure& structure_;
  std::multimap<double, std::pair<int, polygons::Bounds>> by_left_;
  double widest_ = 0;
};

/// Sutherland–Hodgman clipping: what of a ring lies left of a line. Separate pieces stay joined
/// along the line, which adds no area.
Ring left_of(const Ring& ring, const Pair& from, const Pair& along) {
  Ring kept;
  for (size_t k = 0, j = ring.size() - 1; k < ring.size(); j = k++) {
    const double before = cross(along, ring[j] - from), now = cross(along, ring[k] - from);
    if ((before < 0) != (now < 0))
      kept.push_back(ring[j] + before / (before - now) * (ring[k] - ring[j]));
    if (now >= 0) kept.push_back(ring[k]);
  }
  return kept;
}

/// Each edge gets the integral of its own linear function, so a cell that the area only cuts takes
/// the current at the right place.
void add_area(const LayerMesh& mesh, const LayerPiece& piece, std::map<int, double>& sums) {
  polygons::Bounds bounds;
  bounds.add(piece.region);
  for (int c = 0; c < mesh.cells.size(); ++c) {
    const LayerMesh::Cell& cell = mesh.cells[c];
    if (cell.layer != piece.layer) continue;
    polygons::Bounds own;
    for (int k = 0; k < 3; ++k) own.add(mesh.corner(c, k));
    if (!own.meets(bounds)) continue;
    Region inside = piece.region;
    for (Polygon& polygon : inside) {
      for (Ring& ring : polygon) {
        for (int k = 0; k < 3; ++k) ring = left_of(ring, mesh.corner(c, k + 1), mesh.side(c, k));
      }
    }
    const double area = polygons::area(inside);
    if (area < 1e-6 * cell.area) continue;
    const Pair center = polygons::centroid(inside);
    for (int k = 0; k < 3; ++k)
      sums[cell.edges[k]] +=
          area * (1 - cross(mesh.side(c, k), center - mesh.corner(c, k + 1)) / cell.area);
  }
}

void add_edge(const LayerMesh& mesh, const Contact::Edge& edge, std::map<int, double>& sums) {
  const Pair along = edge.to - edge.from;
  const double length = norm(along);
  for (const LayerMesh::Border& border : mesh.borders) {
    const Pair start = mesh.corner(border.cell, border.side + 1) - edge.from,
               side = mesh.side(border.cell, border.side);
    if (mesh.cells[border.cell].layer != edge.layer ||
        dot(side, along) < 0.9 * length * norm(side) ||
        std::abs(cross(along, start + 0.5 * side)) > 0.05 * length * length)
      continue;
    const double overlap = std::min(dot(start + side, along) / length, length) -
                           std::max(dot(start, along) / length, 0.0);
    const double depth = 2 * mesh.cells[border.cell].area / norm(side);
    if (overlap > 1e-6 * length &&
        std::abs(cross(along, start + 0.5 * side)) < 0.2 * depth * length)
      sums[mesh.cells[border.cell].edges[border.side]] += overlap;
  }
}

/// Adds size constraints all over a contact's areas, for cells that are small against it.
void add_constraints(const Contact& contact, int layer,
                     std::vector<Triangulation::SizeConstraint>& constraints) {
  constexpr int most_across = 40;
  for (const LayerPiece& piece : contact.areas) {
    if (piece.layer != layer) continue;
    for (const Polygon& polygon : piece.region) {
      const polygons::Bounds bounds = polygons::bounds_of(polygon[0]);
      const double step =
          std::max(mean_width({polygon}) / 2, std::ranges::max(bounds.size()) / most_across);
      const int nx = static_cast<int>(bounds.size()[0] / step + 0.9),
                ny = static_cast<int>(bounds.size()[1] / step + 0.9);
      for (int i = 0; i < nx; ++i) {
        for (int j = 0; j < ny; ++j) {
          const Pair at = bounds.low + Pair{bounds.size()[0] * (i + 0.5) / nx,
                                            bounds.size()[1] * (j + 0.5) / ny};
          if (polygons::holds(polygon, at)) constraints.push_back({at, 0.7 * step * step});
        }
      }
    }
  }
}

}  // namespace

LayerMesh::LayerMesh(const LayeredStructure& structure, const std::vector<Triangulation>& islands) {
  const RimFinder rims(structure);
  for (int number = 0; number < islands.size(); ++number) {
    const Island& island = structure.islands[number];
    const Triangulation::Triangles own = islands[number].triangles();
    const int first_point = static_cast<int>(points.size()),
              first_cell = static_cast<int>(cells.size());
    points.insert(points.end(), own.points.begin(), own.points.end());
    for (size_t t = 0; t < own.corners.size(); ++t) {
      const int c = static_cast<int>(cells.size());
      Cell& cell =
          cells.emplace_back(Cell{own.corners[t], {}, own.neighbours[t], number, island.layer});
      for (int& corner_number : cell.corners) corner_number += first_point;
      cell.area = cross(side(c, 0), side(c, 1)) / 2, cell.body = island.body_at(center(c));
      for (int k = 0; k < 3; ++k) {
        int& other = cell.neighbours[k];
        if (other >= 0) other += first_cell;
        if (other < 0)
          rims.find(corner(c, k + 1) + 0.5 * side(c, k), cell.layer,
                    borders.emplace_back(Border{c, k}));
        cell.edges[k] = other < 0 || other > c
                            ? edge_count++
                            : cells[other].edges[std::ranges::find(cells[other].neighbours, c) -
                                                 cells[other].neighbours.begin()];
      }
    }
  }
}

std::vector<std::pair<int, double>> LayerMesh::shares(const Contact& contact) const {
  std::map<int, double> sums;
  for (const LayerPiece& piece : contact.areas) add_area(*this, piece, sums);
  for (const Contact::Edge& edge : contact.edges) add_edge(*this, edge, sums);
  double total = 0;
  for (const auto& [edge, sum] : sums) total += sum;
  for (auto& [edge, sum] : sums) sum /= total;
  return {sums.begin(), sums.end()};
}

bool LayerMesh::can_split(int cell, const LayeredStructure& structure) const {
  const double longest = std::max({norm(side(cell, 0)), norm(side(cell, 1)), norm(side(cell, 2))});
  return longest >= 2 * shortest_in_thicknesses * structure.layers[cells[cell].layer].thickness;
}

std::vector<double> LayerMesh::outline_depths() const {
  std::vector<double> lengths(points.size()), depths(points.size());
  for (const auto& [cell, k, barrel, barrel_side] : borders) {
    for (const int end : {1, 2})
      lengths[cells[cell].corners[(k + end) % 3]] += norm(side(cell, k)) / 2;
  }
  for (const Cell& cell : cells) {
    for (const int point : cell.corners)
      depths[point] += lengths[point] > 0 ? 2 * cell.area / 3 / lengths[point] : 0;
  }
  return depths;
}

std::vector<Triangulation> first_triangulations(const LayeredStructure& structure, double longest) {
  std::vector<std::vector<Triangulation::SizeConstraint>> constraints(structure.layers.size());
  for (int layer = 0; layer < constraints.size(); ++layer) {
    for (const Contact& contact : structure.terminals)
      add_constraints(contact, layer, constraints[layer]);
    for (const auto& foot : structure.feet) add_constraints(foot.second, layer, constraints[layer]);
  }
  std::vector<Triangulation> all;
  for (const Island& island : structure.islands) {
    const polygons::Bounds bounds = polygons::bounds_of(island.outline[0]);
    std::vector<Triangulation::SizeConstraint> own;
    std::ranges::copy_if(constraints[island.layer], std::back_inserter(own),
                         [&](const Triangulation::SizeConstraint& constraint) {
                           return bounds.holds(constraint.at);
                         });
    all.emplace_back(island.outline,
                     shortest_in_thicknesses * structure.layers[island.layer].thickness, longest)
        .refine(own);
  }
  return all;
}

}  // namespace stray::peec
