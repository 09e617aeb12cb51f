#pragma once

#include <filesystem>
#include <string>

#include "inspect/inspection.h"

// A first model file for bare geometry, which names neither materials nor terminals.
namespace stray::report {

/// A body for each solid. It is copper, unless its name or its place among the others says more.
void guess_bodies(Inspection& inspection);

/// A terminal at each end of each conductor.
void guess_terminals(Inspection& inspection);

/// The guesses as a model file in `folder`, with comments that say what to check.
std::string starter_model(const Inspection& inspection, const std::filesystem::path& folder);

}  // namespace stray::report
