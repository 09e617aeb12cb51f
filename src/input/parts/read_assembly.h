#pragma once

#include "input/document/entry.h"
#include "problem/problem.h"

namespace stray {

/// Reads `parts`, `loops` and `packages`. It appends a pin for each group of pads that a part uses
/// and no terminal has yet, and then the ends of the leads, which are not pins. `terminal_named`
/// gives the number of the terminal that an entry names.
void read_assembly(const Entry& file, const std::function<int(const Entry&)>& terminal_named,
                   Problem& problem);

/// The words between the separators, without their outer spaces.
std::vector<std::string> split_at(const std::string& text, char separator);

}  // namespace stray
