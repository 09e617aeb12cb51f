#pragma once

#include "input/document/entry.h"
#include "problem/problem.h"

namespace stray {

/// Reads `studies`, after the parts. For a switching study it also reads the makers' models.
void read_studies(const Entry& file, Problem& problem);

/// Sets the study's limits and its usual LISN from `limits`, which is a standard or a CSV file.
void read_emission_limits(const Entry& entry, EmissionStudy& study, Problem& problem);

/// Fills in the model's definitions and pins from its file. Refuses all text with which ngspice
/// could run a command or open a file. `prefix` is the part's, for messages.
void read_spice_model(const std::string& prefix, SpiceModel& model, Problem& problem);

}  // namespace stray
