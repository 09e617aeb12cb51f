#pragma once

#include <optional>
#include <string>

#include "stray/extract.h"

namespace stray::report {

/// What `stray diff` compares: the text of a NAME.json, and how messages name it.
struct Revision {
  std::string json, place;
};

/// Compares the inductances of the loops and ports that have one name in both. `most_increase` is
/// relative. Refuses a file that is no result, and results that cannot be compared.
Difference difference_of(const Revision& old, const Revision& now,
                         std::optional<double> most_increase);

}  // namespace stray::report
