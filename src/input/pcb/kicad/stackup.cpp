#include "input/pcb/kicad/stackup.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "problem/dielectrics.h"

namespace stray::pcb::kicad {
namespace {

/// What most board houses put under the outer layers of four.
constexpr double usual_prepreg = 0.2e-3;

constexpr double thinnest_assumed_dielectric = 25e-6;

/// KiCad's default, and where laminates' data sheets give their figures.
constexpr double usual_spec_frequency = 1e9;

Material usual_laminate() {
  Material laminate = Dielectric{}.material;
  laminate.measured_at = usual_spec_frequency;
  return laminate;
}

/// KiCad's default permittivity, with the loss of an epoxy.
Material usual_mask() {
  return {"solder mask", 0, 1, 3.3, 0.02, usual_spec_frequency};
}

/// What the board's overall thickness leaves beside its copper and its masks.
double room_for_dielectrics(const List& file, const Board& board) {
  const List *general = file.find("general"),
             *thickness = general ? general->find("thickness") : nullptr;
  double rest = thickness && thickness->size() > 0 ? thickness->size() : 1.6e-3;
  for (const Layer& layer : board.layers) rest -= layer.thickness;
  for (const Dielectric& mask : board.masks) rest -= mask.thickness;
  return rest;
}

/// The dielectrics without a thickness share what the others leave of the board's.
void assume_thicknesses(const List& file, Board& board) {
  double rest = room_for_dielectrics(file, board);
  for (const Dielectric& dielectric : board.dielectrics) rest -= dielectric.thickness;
  const auto unknown = std::ranges::count(board.dielectrics, 0.0, &Dielectric::thickness);
  for (Dielectric& dielectric : board.dielectrics) {
    if (dielectric.thickness > 0) continue;
    dielectric.thickness =
        std::max(rest / static_cast<double>(unknown), thinnest_assumed_dielectric);
    board.assumed_thicknesses.push_back(dielectric.name);
  }
  if (board.dielectrics.size() != 3 || unknown != 3 || rest < 3 * usual_prepreg) return;
  board.dielectrics[0].thickness = board.dielectrics[2].thickness = usual_prepreg;
  board.dielectrics[1].thickness = rest - 2 * usual_prepreg;
}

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

/// Puts the sheets in series, with their figures at the frequency of the thickest.
void laminate(const std::vector<Dielectric>& sheets, Dielectric& whole) {
  if (sheets.empty()) return;
  whole.material = std::ranges::max(sheets, {}, &Dielectric::thickness).material;
  double elastance = 0, loss = 0;
  for (const Dielectric& sheet : sheets) {
    const Material material = referred_to(sheet.material, whole.material.measured_at);
    whole.thickness += sheet.thickness;
    elastance += sheet.thickness / material.permittivity;
    loss += sheet.thickness / material.permittivity * material.loss_tangent;
  }
  if (whole.thickness == 0 || sheets.size() == 1) return;
  whole.material.permittivity = whole.thickness / elastance;
  whole.material.loss_tangent = std::min(loss / elastance, 0.1);
}

bool is_copper(const List& layer) {
  return layer.name == "layer" && layer.text().ends_with(".Cu");
}

/// It has as many copper layers as the board.
void take_stackup(const List& stackup, Board& board) {
  size_t coppers = 0;
  std::vector<Dielectric> sheets;
  for (const List& layer : stackup.lists) {
    if (layer.name != "layer") continue;
    if (const auto mask = std::ranges::find(board.masks, layer.text(), &Dielectric::name);
        mask != board.masks.end() && mask->thickness == 0)
      laminate(sheets_of(layer, usual_mask()), *mask);
    if (layer.text().starts_with("dielectric") && coppers > 0)
      std::ranges::copy(sheets_of(layer, usual_laminate()), std::back_inserter(sheets));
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
  for (int k = 0; k < table.count(); ++k) {
    board.layers.push_back({table.standard_name(k)});
    if (k > 0) board.dielectrics.push_back({fmt::format("dielectric {}", k), 0, usual_laminate()});
  }
  board.masks = {Dielectric{"F.Mask", 0, usual_mask()}, Dielectric{"B.Mask", 0, usual_mask()}};
  const List *setup = file.find("setup"), *stackup = setup ? setup->find("stackup") : nullptr;
  board.has_stackup = stackup && std::ranges::count_if(stackup->lists, is_copper) == table.count();
  if (stackup && board.has_stackup) {
    take_stackup(*stackup, board);
  } else {
    for (const Layer& layer : board.layers) board.assumed_thicknesses.push_back(layer.name);
  }
  assume_thicknesses(file, board);
  board.stack_layers();
}

}  // namespace stray::pcb::kicad
