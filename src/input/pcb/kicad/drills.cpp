#include <algorithm>
#include <cmath>

#include "input/pcb/kicad/items.h"
#include "problem/constants.h"

namespace stray::pcb::kicad {
namespace {

/// By layer, the diameter that a back drill cuts. Its `layers` are the first and the last of them.
void cut_back_drill(const List& drill, const LayerTable& table, std::vector<double>& diameters) {
  const std::vector<int> ends = table.of(drill);
  if (ends.empty() || (ends.front() > 0 && ends.back() + 1 < table.count()))
    drill.refuse("a back drill starts on an outer layer, and this one does not");
  for (int k = ends.front(); k <= ends.back(); ++k)
    diameters[k] = std::max(diameters[k], drill.at("size").size());
}

/// The same for a counterbore or a countersink.
void cut_recess(const List& recess, bool is_on_front, const Board& board,
                std::vector<double>& diameters) {
  const bool is_cone = recess.has_word("countersink");
  const List *size = recess.find("size"), *depth = recess.find("depth");
  if (!size || (!is_cone && !depth)) return;
  const double taper = is_cone ? 2 * std::tan(recess.number_or("angle", 90) * pi / 360) : 0;
  const double top = board.layers[0].z + board.layers[0].thickness;
  for (size_t k = 0; k < diameters.size(); ++k) {
    const Layer& layer = board.layers[k];
    const double below = is_on_front ? top - layer.z - layer.thickness : layer.z;
    if (!depth || below < depth->size())
      diameters[k] = std::max(diameters[k], size->size() - std::abs(taper) * below);
  }
}

}  // namespace

void add_drilled_hole(const List& item, const LayerTable& table, Hole hole, Board& board) {
  std::vector<double> diameters(table.count());
  for (const List& step : item.lists) {
    if (step.name == "backdrill" || step.name == "tertiary_drill")
      cut_back_drill(step, table, diameters);
    if (step.name == "front_post_machining" || step.name == "back_post_machining")
      cut_recess(step, step.name.starts_with("front"), board, diameters);
  }
  const auto is_cut = [&](int layer) { return diameters[layer] > hole.diameter; };
  for (int k = 0; k < table.count(); ++k) {
    if (is_cut(k)) board.holes.push_back({hole.from, hole.to, diameters[k], false, no_net, k, k});
  }
  while (hole.top_layer <= hole.bottom_layer && is_cut(hole.top_layer)) ++hole.top_layer;
  while (hole.top_layer <= hole.bottom_layer && is_cut(hole.bottom_layer)) --hole.bottom_layer;
  if (hole.top_layer <= hole.bottom_layer) board.holes.push_back(hole);
}

}  // namespace stray::pcb::kicad
