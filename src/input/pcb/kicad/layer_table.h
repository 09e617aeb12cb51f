#pragma once

#include "input/pcb/kicad/sexpr.h"

namespace stray::pcb::kicad {

/// The copper layers, by the names that the file's items give them.
class LayerTable {
 public:
  explicit LayerTable(const List& file);

  int count() const { return static_cast<int>(names_.size()); }

  /// The copper layers among the words of a `layer` or `layers`, from the top.
  std::vector<int> named(const List& list) const;

  /// Those of an item, which has either list or none.
  std::vector<int> of(const List& item) const;

 private:
  std::vector<std::string> names_;
};

}  // namespace stray::pcb::kicad
