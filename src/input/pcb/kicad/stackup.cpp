#include <algorithm>
#include <utility>

#include "input/pcb/kicad/items.h"
#include "problem/pcb/construction.h"

namespace stray::pcb::kicad {
namespace {

/// Each `thickness` after the first begins another sheet.
std::vector<Dielectric> sheets_of(const List& layer, const Material& usual) {
  std::vector<Dielectric> sheets{{"", 0, usual}};
  for (bool has_thickness = false; const List& item : layer.lists) {
    if (item.name == "thickness") {
      if (std::exchange(has_thickness, true)) sheets.push_back({"", 0, usual});
      sheets.back().thickness = item.size() > 1e-9 ? item.size() : 0;
    }
    Material& material = sheets.back().material;
    // KiCad writes 0 for a figure that was left empty.
    if (item.name == "epsilon_r" && item.number() > 0)
      material.permittivity = std::clamp(item.number(), 1.0, 1e4);
    if (item.name == "loss_tangent") material.loss_tangent = std::clamp(item.number(), 0.0, 0.1);
    if (item.name == "spec_frequency" && item.number() > 0)
      material.measured_at = std::clamp(item.number(), lowest_measured_at, highest_measured_at);
  }
  return sheets;
}

bool is_copper(const List& layer) {
  return layer.name == "layer" && layer.text().ends_with(".Cu");
}

/// The stack-up must have as many copper layers as the board.
void take_stackup(const List& stackup, Board& board) {
  size_t coppers = 0;
  std::vector<Dielectric> sheets;
  for (const List& layer : stackup.lists) {
    if (layer.name != "layer") continue;
    if (const auto mask = std::ranges::find(board.masks, layer.text(), &Dielectric::name);
        mask != board.masks.end() && mask->thickness == 0)
      laminate(sheets_of(layer, mask->material), *mask);
    if (layer.text().starts_with("dielectric") && coppers > 0)
      std::ranges::copy(sheets_of(layer, Dielectric{}.material), std::back_inserter(sheets));
    if (!is_copper(layer)) continue;
    if (coppers > 0) laminate(std::exchange(sheets, {}), board.dielectrics[coppers - 1]);
    Layer& copper = board.layers[coppers++];
    if (const List* thickness = layer.find("thickness"); thickness && thickness->size() > 1e-9)
      copper.thickness = thickness->size();
    else
      board.assumed_thicknesses.push_back(copper.name);
  }
}

}  // namespace

void read_stackup(const List& file, const LayerTable& table, Board& board) {
  add_layers(table.count(), board);
  const List *setup = file.find("setup"), *stackup = setup ? setup->find("stackup") : nullptr;
  board.has_stackup = stackup && std::ranges::count_if(stackup->lists, is_copper) == table.count();
  if (stackup && board.has_stackup) {
    take_stackup(*stackup, board);
  } else {
    for (const Layer& layer : board.layers) board.assumed_thicknesses.push_back(layer.name);
  }
  const List *general = file.find("general"),
             *overall = general ? general->find("thickness") : nullptr;
  complete_stackup(overall ? overall->size() : 0, board);
}

}  // namespace stray::pcb::kicad
