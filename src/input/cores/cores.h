#pragma once

#include "input/document/entry.h"
#include "problem/problem.h"

// Permeabilities that depend on frequency.
namespace stray {

/// In S/m. MnZn ferrite has up to about 20.
inline constexpr double most_core_conductivity = 1000;

/// A `permeability` that is a Debye term, or a table, which is fitted over the problem's band.
/// Returns `earlier`, which may be null, if that has the same table.
std::shared_ptr<const Dispersion> read_dispersion(const Entry& entry, const Problem& problem,
                                                  std::shared_ptr<const Dispersion> earlier);

/// Checks the permeability tables that bodies use against the band, and against their fits.
void check_cores(Problem& problem);

/// Reads the list of rows that `entry` holds, or the CSV file that it names, into `table` and
/// `file`. Refuses rows that are not sorted or not passive.
void read_permeability_table(const Entry& entry, Dispersion& dispersion);

/// Sets the terms that fit the table best between two frequencies, and their errors. Rows outside
/// that band have little weight.
void fit_dispersion(Dispersion& dispersion, double lowest, double highest);

}  // namespace stray
