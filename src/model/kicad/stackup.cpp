#include "model/kicad/stackup.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace stray::kicad {
namespace {

/// What most board houses put under the outer layers of four.
constexpr double usual_prepreg = 0.2e-3;

void assume_stackup(const List& file, Board& board) {
  const List *general = file.find("general"),
             *thickness = general ? general->find("thickness") : nullptr;
  const auto gaps = static_cast<double>(board.dielectrics.size());
  double rest = thickness && thickness->size() > 0 ? thickness->size() : 1.6e-3;
  for (const Layer& layer : board.layers) rest -= layer.thickness;
  for (Dielectric& dielectric : board.dielectrics)
    dielectric.thickness = std::max(rest / gaps, 25e-6);
  if (gaps != 3 || rest < 3 * usual_prepreg) return;
  board.dielectrics[0].thickness = board.dielectrics[2].thickness = usual_prepreg;
  board.dielectrics[1].thickness = rest - 2 * usual_prepreg;
}

/// Sheets of dielectric in series.
class Laminate {
 public:
  /// Each `thickness` begins a sheet.
  void add(const List& layer) {
    for (const List& item : layer.lists) {
      if (item.name == "thickness") sheets_.push_back({"", item.size()});
      if (sheets_.empty()) continue;
      Material& material = sheets_.back().material;
      if (item.name == "epsilon_r") material.permittivity = std::clamp(item.number(), 1.0, 1e4);
      if (item.name == "loss_tangent") material.loss_tangent = std::clamp(item.number(), 0.0, 0.1);
    }
  }

  /// Returns whether there was any.
  bool move_into(Dielectric& whole) {
    double thickness = 0, elastance = 0, loss = 0;
    for (const Dielectric& sheet : std::exchange(sheets_, {})) {
      thickness += sheet.thickness;
      elastance += sheet.thickness / sheet.material.permittivity;
      loss += sheet.thickness / sheet.material.permittivity * sheet.material.loss_tangent;
    }
    if (thickness < 1e-9) return false;
    whole.thickness = thickness;
    whole.material.permittivity = thickness / elastance;
    whole.material.loss_tangent = loss / elastance;
    return true;
  }

 private:
  std::vector<Dielectric> sheets_;
};

/// Returns whether it has each thickness.
bool take_stackup(const List& stackup, Board& board) {
  size_t coppers = 0;
  bool is_whole = true;
  Laminate laminate;
  for (const List& layer : stackup.lists) {
    if (layer.name != "layer") continue;
    if (layer.text().starts_with("dielectric") && coppers > 0) laminate.add(layer);
    if (!layer.text().ends_with(".Cu")) continue;
    if (coppers == board.layers.size()) return false;
    if (coppers > 0) is_whole &= laminate.move_into(board.dielectrics[coppers - 1]);
    const List* thickness = layer.find("thickness");
    const bool is_given = thickness && thickness->size() > 1e-9;
    if (is_given) board.layers[coppers].thickness = thickness->size();
    is_whole &= is_given;
    ++coppers;
  }
  return is_whole && coppers == board.layers.size();
}

}  // namespace

void read_stackup(const List& file, const LayerTable& table, Board& board) {
  for (int k = 0; k < table.count(); ++k) {
    board.layers.push_back({table.standard_name(k)});
    if (k > 0) board.dielectrics.push_back({fmt::format("dielectric {}", k)});
  }
  assume_stackup(file, board);
  const List *setup = file.find("setup"), *stackup = setup ? setup->find("stackup") : nullptr;
  board.has_stackup = stackup && take_stackup(*stackup, board);
  board.stack_layers();
}

}  // namespace stray::kicad
