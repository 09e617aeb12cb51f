#pragma once

#include "input/document/entry.h"
#include "problem/problem.h"

namespace stray {

/// Adds the copies of the model's last body. `names` are those of all bodies in the file.
void read_repeat(const Entry& entry, const std::vector<std::string>& names, Problem& problem);

/// Extends a terminal that lies on the first of some copies to the same place on the others.
void take_in_copies(const Entry& entry, const Problem& problem, Terminal& terminal);

}  // namespace stray
