#include "solvers/integral/layup/parts.h"
#include "stray/error.h"

namespace stray::integral {

int Island::part_at(const Pair& point) const {
  for (const LayerPiece& piece : pieces) {
    if (polygons::holds(piece.region, point)) return piece.part;
  }
  return pieces.front().part;
}

polygons::Bounds Layup::bounds() const {
  polygons::Bounds all;
  for (const Island& island : islands) {
    for (const Pair& point : island.outline[0]) all.add(point);
  }
  return all;
}

Material Layup::material_at(double z) const {
  for (const DielectricSlab& slab : dielectrics) {
    if (slab.low <= z && z < slab.high) return slab.material;
  }
  return {};
}

std::vector<double> interfaces_of(const Layup& layup) {
  constexpr double step = 1e-9;
  std::vector<double> heights;
  for (const DielectricSlab& slab : layup.dielectrics) {
    for (const double z : {slab.low, slab.high}) {
      const Material below = layup.material_at(z - step), above = layup.material_at(z + step);
      if ((heights.empty() || z > heights.back() + step) &&
          (below.permittivity != above.permittivity || below.loss_tangent != above.loss_tangent))
        heights.push_back(z);
    }
  }
  return heights;
}

bool has_layers(const Model& model) {
  return model.network.empty() && std::ranges::any_of(model.bodies, is_flat);
}

Draft draft_of(const Model& model, const std::vector<kicad::Cluster>& copper) {
  Draft draft;
  for (const Body& body : model.bodies) draft.layup.part_names.push_back(body.name);
  draft.layup.terminals.resize(model.terminals.size());
  if (model.board) {
    add_board(model, copper, draft);
    add_pad_contacts(model, draft.layup);
    if (draft.pieces.empty())
      throw InputError(model.file.string() +
                       ": no copper of the board is left. Give terminals on its pads, name its "
                       "`nets`, or widen `region`.");
  }
  add_flat_bodies(model, draft);
  add_bars(model, place_terminals(model, draft), draft);
  add_bridges(model, draft.layup);
  return draft;
}

Layup layup_of(const Model& model, std::vector<kicad::Cluster> copper) {
  Draft draft = draft_of(model, copper);
  draft.layup.board_copper = std::move(copper);
  form_islands(model, draft);
  if (model.board) warn_of_shorts(model, draft.layup);
  return std::move(draft.layup);
}

}  // namespace stray::integral
