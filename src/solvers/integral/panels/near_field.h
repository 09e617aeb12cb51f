#pragma once

#include <optional>

#include "solvers/integral/panels/splitting.h"

namespace stray::integral {

/// The short-range part of the couplings between panels: a sparse, positive definite matrix.
class NearField {
 public:
  /// Panels that stand for filaments have theirs in `filaments`, and couple as those do.
  NearField(const SplitPanels& split, const Medium& medium,
            std::span<const Filament* const> filaments);

  void add_product(const CaseValues* in, CaseValues* out) const;

  struct Entry {
    int column;
    float value;
  };

  /// By ascending column.
  std::span<const Entry> row(int panel) const {
    return {entries_.data() + starts_[panel], entries_.data() + starts_[panel + 1]};
  }

  double bytes() const { return static_cast<double>(sizeof(Entry) * entries_.size()); }

 private:
  std::vector<size_t> starts_;
  std::vector<Entry> entries_;
};

}  // namespace stray::integral
