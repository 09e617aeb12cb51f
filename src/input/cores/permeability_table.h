#pragma once

#include "input/entry.h"
#include "problem/problem.h"

namespace stray {

/// Reads the list of rows that `entry` holds, or the CSV file that it names, into `table` and
/// `file`. Refuses rows that are not sorted or not passive.
void read_permeability_table(const Entry& entry, const Problem& problem, Dispersion& dispersion);

}  // namespace stray
