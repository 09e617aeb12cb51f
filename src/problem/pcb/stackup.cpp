#include <fmt/core.h>

#include <algorithm>

#include "problem/pcb/construction.h"

namespace stray::pcb {

std::string standard_layer_name(int layer, int count) {
  return layer == 0 ? "F.Cu" : layer + 1 == count ? "B.Cu" : fmt::format("In{}.Cu", layer);
}

void add_layers(int count, Board& board) {
  for (int k = 0; k < count; ++k) {
    board.layers.push_back({standard_layer_name(k, count)});
    if (k > 0) board.dielectrics.push_back({fmt::format("dielectric {}", k)});
  }
  // A typical solder mask's permittivity, with the loss of an epoxy.
  const Material mask{"solder mask", 0, 1, 3.3, 0.02, usual_spec_frequency};
  board.masks = {Dielectric{"F.Mask", 0, mask}, Dielectric{"B.Mask", 0, mask}};
}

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

void complete_stackup(double overall, Board& board) {
  // All are chosen. The second is what most fabricators put under the outer layers of four.
  constexpr double usual_board = 1.6e-3, usual_prepreg = 0.2e-3, thinnest_assumed = 25e-6;
  double rest = overall > 0 ? overall : usual_board;
  for (const Layer& layer : board.layers) rest -= layer.thickness;
  for (const Dielectric& mask : board.masks) rest -= mask.thickness;
  for (const Dielectric& dielectric : board.dielectrics) rest -= dielectric.thickness;
  const auto unknown = std::ranges::count(board.dielectrics, 0.0, &Dielectric::thickness);
  for (Dielectric& dielectric : board.dielectrics) {
    if (dielectric.thickness > 0) continue;
    dielectric.thickness = std::max(rest / static_cast<double>(unknown), thinnest_assumed);
    board.assumed_thicknesses.push_back(dielectric.name);
  }
  if (board.dielectrics.size() == 3 && unknown == 3 && rest >= 3 * usual_prepreg) {
    board.dielectrics[0].thickness = board.dielectrics[2].thickness = usual_prepreg;
    board.dielectrics[1].thickness = rest - 2 * usual_prepreg;
  }
  board.stack_layers();
}

}  // namespace stray::pcb
