#pragma once

#include "inspect/inspection.h"

// What bare geometry does not say: its materials and its terminals.
namespace stray::report {

/// A body for each solid. It is copper, unless its name, its colours or its place among the others
/// says more. A guess that decides what is connected gets a warning.
void guess_bodies(Inspection& inspection);

/// Terminals for each conductor but those with a mould, whose faces the cut will change.
void guess_terminals(Inspection& inspection);

}  // namespace stray::report
