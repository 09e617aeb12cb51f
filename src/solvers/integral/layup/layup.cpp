#include "solvers/integral/layup/parts.h"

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

Draft draft_of(const Model& model, std::vector<LayerPiece> copper) {
  Draft draft;
  for (const Body& body : model.bodies) draft.layup.part_names.push_back(body.name);
  draft.layup.terminals.resize(model.terminals.size());
  if (model.board) add_board(model, std::move(copper), draft);
  add_flat_bodies(model, draft);
  add_bars(model, place_terminals(model, draft), draft);
  add_bridges(model, draft);
  return draft;
}

Layup layup_of(const Model& model) {
  Draft draft = draft_of(model, copper_of_board(model));
  form_islands(model, draft);
  if (model.board) warn_of_shorts(model, draft.layup);
  return std::move(draft.layup);
}

}  // namespace stray::integral
