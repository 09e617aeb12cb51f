#include "peec/sensitivity/layer_motion.h"

#include "linalg/kernels/triplets.h"
#include "peec/structure/draft.h"

namespace stray::peec {
namespace {

using Eigen::Vector3d;

Vector3d in_space(const Pair& point, double z = 0) {
  return {point[0], point[1], z};
}

/// The matrix of Σ |∇V|² over the cells, whatever their areas.
Sparse cell_laplacian(const LayerMesh& mesh) {
  Triplets entries;
  for (int c = 0; const LayerMesh::Cell& cell : mesh.cells) {
    for (int k = 0; k < 9; ++k)
      entries.emplace_back(cell.corners[k / 3], cell.corners[k % 3],
                           dot(mesh.side(c, k / 3), mesh.side(c, k % 3)) / (cell.area * cell.area));
    ++c;
  }
  return sparse_of(entries, std::ssize(mesh.points), std::ssize(mesh.points));
}

void require(bool holds, const char* otherwise) {
  if (!holds) throw NoDerivative(otherwise);
}

/// Bodies at the same height share a layer, which splits if one of them changes.
void renumber_layers(const LayeredStructure& old, const Draft& draft, int bodies,
                     LayerMotion::Moved& moved) {
  const auto nearest = [&](int layer) {
    const MetalLayer& own = old.layers[layer];
    return static_cast<int>(std::ranges::min_element(moved.structure.layers, {},
                                                     [&](const MetalLayer& other) {
                                                       return std::abs(other.z - own.z) +
                                                              std::abs(other.top() - own.top());
                                                     }) -
                            moved.structure.layers.begin());
  };
  Indices of_island;
  for (const Island& island : old.islands) {
    const int body = island.pieces.front().body;
    const auto piece = std::ranges::find(draft.pieces, body, &LayerPiece::body);
    require(body >= bodies || piece != draft.pieces.end(), "a body is no longer flat");
    of_island.push_back(body < bodies ? piece->layer : island.layer);
  }
  for (LayerMesh::Cell& cell : moved.mesh.cells) cell.layer = of_island[cell.island];
  for (size_t k = 0; k < old.barrels.size(); ++k)
    std::ranges::transform(old.barrels[k].layers,
                           std::back_inserter(moved.structure.barrels[k].layers), nearest);
  for (const LayerMesh::Border& border : moved.mesh.borders) {
    if (border.barrel < 0) continue;
    const LayerMesh::Cell& cell = moved.mesh.cells[border.cell];
    const Indices& layers = old.barrels[border.barrel].layers;
    moved.structure.barrels[border.barrel]
        .layers[std::ranges::find(layers, old.islands[cell.island].layer) - layers.begin()] =
        cell.layer;
  }
}

}  // namespace

LayerMotion::LayerMotion(const Problem& problem, const LayeredStructure& structure,
                         const LayerMesh& mesh)
    : problem_(problem),
      structure_(structure),
      mesh_(mesh),
      point_layers_(mesh.points.size()),
      is_inner_(mesh.points.size(), true) {
  for (const Body& body : problem.bodies) bodies_.emplace_back(body);
  for (const LayerMesh::Cell& cell : mesh.cells) {
    for (const int point : cell.corners) point_layers_[point] = cell.layer;
  }
  for (const LayerMesh::Border& border : mesh.borders) {
    const LayerMesh::Cell& cell = mesh.cells[border.cell];
    const std::array ends{cell.corners[(border.side + 1) % 3], cell.corners[(border.side + 2) % 3]};
    is_inner_[ends[0]] = is_inner_[ends[1]] = false;
    const Vector3d side = place_of(ends[1]) - place_of(ends[0]);
    const std::vector<LayerPiece>& pieces = structure.islands[cell.island].pieces;
    double least = pieces.back().body < bodies_.size() ? HUGE_VAL : 2 * structure.tolerance;
    Leader& leader = leaders_.emplace_back();
    for (const LayerPiece& piece : pieces) {
      if (piece.body >= bodies_.size()) continue;
      const auto match = bodies_[piece.body].match(
          place_of(ends[0]) + side / 2, side.cross(Vector3d::UnitZ()).normalized(), side.norm());
      if (match.misfit < least) least = match.misfit, leader = {piece.body, match.surface};
    }
  }
}

Vector3d LayerMotion::place_of(int point) const {
  const MetalLayer& layer = structure_.layers[point_layers_[point]];
  return in_space(mesh_.points[point], layer.z + layer.thickness / 2);
}

void LayerMotion::hold_outlines(const Problem& changed, const LayeredStructure& moved,
                                std::vector<Guides>& guides) const {
  std::vector<BodySurfaces> bodies(changed.bodies.begin(), changed.bodies.end());
  require(std::ranges::equal(bodies, bodies_, {}, &BodySurfaces::size, &BodySurfaces::size),
          "a body gains or loses a corner");
  for (size_t k = 0; k < mesh_.borders.size(); ++k) {
    const LayerMesh::Border& border = mesh_.borders[k];
    const auto [body, surface] = leaders_[k];
    for (const int end : {1, 2}) {
      const int point = mesh_.cells[border.cell].corners[(border.side + end) % 3];
      if (border.barrel >= 0) {
        const Ring &rim = structure_.barrels[border.barrel].rim,
                   &now = moved.barrels[border.barrel].rim;
        const size_t i = border.barrel_side, j = (i + 1) % rim.size();
        const double share = norm(mesh_.points[point] - rim[i]) / norm(rim[j] - rim[i]);
        guides[point].fix(in_space((1 - share) * (now[i] - rim[i]) + share * (now[j] - rim[j])));
      } else if (body >= 0) {
        const Surface& own = bodies_[body][surface];
        guides[point].add(
            own.normal(place_of(point)),
            Eigen::RowVectorXd::Constant(1, own.advance(bodies[body][surface], place_of(point))));
      } else {
        guides[point].fix(Vector3d::Zero());
      }
    }
  }
}

void LayerMotion::hold_contact(const Contact& contact, const Contact& moved,
                               std::vector<Guides>& guides) const {
  require(
      contact.areas.size() == moved.areas.size() && contact.edges.empty() == moved.edges.empty(),
      "a contact moves to other metal");
  for (size_t k = 0; k < contact.areas.size(); ++k) {
    const LayerPiece& area = contact.areas[k];
    Bounds old, now;
    old.add(area.region), now.add(moved.areas[k].region);
    for (int point = 0; point < mesh_.points.size(); ++point) {
      const Pair& at = mesh_.points[point];
      if (!is_inner_[point] || point_layers_[point] != area.layer ||
          !old.meets({at, at}, 0.1 * std::ranges::min(old.size())))
        continue;
      Vector3d shift = Vector3d::Zero();
      for (const int axis : {0, 1})
        shift[axis] = std::lerp(now.low[axis] - old.low[axis], now.high[axis] - old.high[axis],
                                (at[axis] - old.low[axis]) / old.size()[axis]);
      if (polygons::holds(area.region, at)) guides[point].fix(shift);
    }
  }
}

LayerMotion::Moved LayerMotion::moved(const Problem& changed) const {
  if (problem_.board && problem_.board->region)
    require(problem_.board->region->corners() == changed.board->region->corners(),
            "it changes `region`");
  Draft draft = draft_of(changed, structure_.board_copper);
  shape_barrels(changed, draft.structure);
  Moved moved{std::move(draft.structure), mesh_};
  const auto sides = [](const Barrel& barrel) { return barrel.rim.size(); };
  require(std::ranges::equal(structure_.barrels, moved.structure.barrels, {}, sides, sides) &&
              structure_.feet.size() == moved.structure.feet.size() &&
              structure_.graph.node_count == moved.structure.graph.node_count,
          "a via or the foot of a wire appears, disappears or changes its shape");
  renumber_layers(structure_, draft, static_cast<int>(bodies_.size()), moved);

  std::vector<Guides> guides(mesh_.points.size());
  hold_outlines(changed, moved.structure, guides);
  for (size_t k = 0; k < structure_.terminals.size(); ++k)
    hold_contact(structure_.terminals[k], moved.structure.terminals[k], guides);
  for (size_t k = 0; k < structure_.feet.size(); ++k)
    hold_contact(structure_.feet[k].second, moved.structure.feet[k].second, guides);
  for (Guides& own : guides) own.add(Vector3d::UnitZ(), Eigen::RowVectorXd::Zero(1));
  if (!sliding_) sliding_.emplace(cell_laplacian(mesh_), guides);
  const Block shifts = sliding_->velocities(guides, 1);
  for (Eigen::Index k = 0; Pair & point : moved.mesh.points)
    point = point + Pair{shifts(3 * k), shifts(3 * k + 1)}, ++k;
  for (int c = 0; LayerMesh::Cell & cell : moved.mesh.cells) {
    cell.area = cross(moved.mesh.side(c, 0), moved.mesh.side(c, 1)) / 2;
    require(std::abs(cell.area / mesh_.cells[c++].area - 1) < 0.5, "an outline changes abruptly");
  }
  return moved;
}

}  // namespace stray::peec
