#pragma once

#include "model/entry.h"
#include "model/model.h"

namespace stray {

/// Reads the list of rows that `entry` holds, or the CSV file that it names, into `table` and
/// `file`. Refuses rows that are not sorted or not passive.
void read_permeability_table(const Entry& entry, const Model& model, Dispersion& dispersion);

}  // namespace stray
