// The key `stackup` of a model file.
#include <fmt/core.h>

#include <set>

#include "model/bounds.h"
#include "model/sections.h"
#include "stray/text.h"

namespace stray {
namespace {

using kicad::Board;

/// Below this, a stack-up holds a slip of the pen, and not a laminate.
constexpr double thinnest_real_dielectric = 20e-6;

void override_thickness(const Entry& entry, Board& board, std::set<std::string>& given) {
  std::vector<std::string> names{"plating"};
  std::vector<double*> values{&board.plating};
  for (kicad::Layer& layer : board.layers)
    names.push_back(layer.name), values.push_back(&layer.thickness);
  for (kicad::Dielectric& gap : board.dielectrics)
    names.push_back(gap.name), values.push_back(&gap.thickness);
  const auto found = find_name(names, entry.key());
  if (!found) entry.refuse("the board has no such layer." + suggestion(entry.key(), names));
  given.insert(names[*found]);
  const auto dielectric =
      std::ranges::find(board.dielectrics, names[*found], &kicad::Dielectric::name);
  const bool has_material = entry.is_map() && dielectric != board.dielectrics.end();
  if (has_material) {
    entry.allow({"thickness", "permittivity", "loss_tangent"});
    read_dielectric(entry, dielectric->material);
  }
  const auto thickness = has_material ? entry.find("thickness") : entry;
  if (!thickness) return;
  *values[*found] = thickness->positive_length();
  if (*values[*found] < 1e-7 || *values[*found] > 0.02)
    thickness->refuse("it is not from 0.1 µm to 20 mm. Add a unit, as in `35 um`.");
}

}  // namespace

void read_stackup_key(const Entry& file, Board& board, Model& model) {
  std::set<std::string> given;
  if (const auto stackup = file.find("stackup")) {
    for (const Entry& entry : stackup->members(2 * most::board_layers))
      override_thickness(entry, board, given);
  }
  board.stack_layers();
  given.erase("plating");
  board.has_stackup |= given.size() == board.layers.size() + board.dielectrics.size();
  if (!board.has_stackup)
    model.warnings.push_back(fmt::format(
        "{} has no stack-up, so this one is assumed: {}. Set it in KiCad's Board Setup, or under "
        "`stackup`.",
        board.file.filename().string(), board.stackup_text()));
  for (const kicad::Dielectric& gap : board.dielectrics) {
    if (gap.thickness < thinnest_real_dielectric && !given.contains(gap.name))
      model.warnings.push_back(fmt::format(
          "the board's stack-up makes {} only {:.3g} µm thick. If that is a slip, correct it in "
          "KiCad or under `stackup`.",
          gap.name, 1e6 * gap.thickness));
  }
}

}  // namespace stray
