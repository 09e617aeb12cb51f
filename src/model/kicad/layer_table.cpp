#include "model/kicad/layer_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "model/bounds.h"

namespace stray::kicad {

LayerTable::LayerTable(const List& file) {
  const List& table = file.at("layers");
  bool counts_from_back = false;
  for (const List& row : table.lists) {
    if (!std::set<std::string>{"signal", "power", "mixed", "jumper"}.contains(row.text(1)))
      continue;
    // Files before KiCad 4 number the front 15, and some list it last.
    counts_from_back = row.name == "15" && file.number_or("version", 4) < 4;
    names_.push_back(row.text());
  }
  if (counts_from_back) std::ranges::reverse(names_);
  if (names_.empty() || names_.size() > most::board_layers)
    table.refuse(fmt::format("it has {} copper layers, and not 1 to the limit of {}", names_.size(),
                             most::board_layers));
}

std::string LayerTable::standard_name(int layer) const {
  return layer == 0 ? "F.Cu" : layer + 1 == count() ? "B.Cu" : fmt::format("In{}.Cu", layer);
}

std::vector<int> LayerTable::named(const List& list) const {
  std::vector<int> layers;
  for (int k = 0; k < count(); ++k) {
    const bool is_outer = k == 0 || k + 1 == count();
    if (list.has_word(names_[k]) || list.has_word("*.Cu") ||
        list.has_word(is_outer ? "F&B.Cu" : "*In.Cu") ||
        (list.has_word(standard_name(k)) && std::ranges::count(names_, standard_name(k)) == 0))
      layers.push_back(k);
  }
  return layers;
}

std::vector<int> LayerTable::of(const List& item) const {
  const List* list = item.find(item.find("layers") ? "layers" : "layer");
  return list ? named(*list) : std::vector<int>{};
}

}  // namespace stray::kicad
