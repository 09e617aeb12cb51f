#include "input/pcb/kicad/layer_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "problem/bounds.h"
#include "problem/pcb/construction.h"

namespace stray::pcb::kicad {
namespace {

/// Old files give a renamed copper layer only by its new name, and some new ones give their user
/// layers a copper layer's type.
bool is_copper_row(const List& row) {
  const std::string name = row.text();
  const auto is_ending = [&](const char* ending) { return name.ends_with(ending); };
  return std::set<std::string>{"signal", "power", "mixed", "jumper"}.contains(row.text(1)) &&
         !name.starts_with("User.") && name != "Edge.Cuts" && name != "Margin" &&
         std::ranges::none_of(
             std::array{".User", ".Adhes", ".Paste", ".SilkS", ".Mask", ".CrtYd", ".Fab"},
             is_ending);
}

}  // namespace

LayerTable::LayerTable(const List& file) {
  const List& table = file.at("layers");
  bool counts_from_back = false;
  for (const List& row : table.lists) {
    if (!is_copper_row(row)) continue;
    // Files before KiCad 4 number the front 15, and some list it last.
    counts_from_back = row.name == "15" && file.number_or("version", 4) < 4;
    names_.push_back(row.text());
  }
  if (counts_from_back) std::ranges::reverse(names_);
  if (names_.empty() || names_.size() > most::board_layers)
    table.refuse(fmt::format("it has {} copper layers, and must have from 1 to the limit of {}",
                             names_.size(), most::board_layers));
  // A script may list the layers by their numbers, which put the back second since KiCad 9.
  std::vector<std::string> standard;
  for (int k = 0; k < count(); ++k) standard.push_back(standard_layer_name(k, count()));
  if (file.number_or("version", 4) >= 4 && std::ranges::is_permutation(names_, standard))
    names_ = standard;
}

std::vector<int> LayerTable::named(const List& list) const {
  std::vector<int> layers;
  for (int k = 0; k < count(); ++k) {
    const bool is_outer = k == 0 || k + 1 == count();
    const std::string standard = standard_layer_name(k, count());
    if (list.has_word(names_[k]) || list.has_word("*.Cu") ||
        list.has_word(is_outer ? "F&B.Cu" : "*In.Cu") ||
        (list.has_word(standard) && std::ranges::count(names_, standard) == 0))
      layers.push_back(k);
  }
  return layers;
}

std::vector<int> LayerTable::of(const List& item) const {
  const List* list = item.find(item.find("layers") ? "layers" : "layer");
  return list ? named(*list) : std::vector<int>{};
}

}  // namespace stray::pcb::kicad
