#pragma once

#include "inspect/inspection.h"
#include "report/table.h"

// What the listing and the page both show.
namespace stray::report {

/// The solids, the terminals and the ports.
std::vector<Table> model_tables(const Inspection& inspection);

Table faces_table(const Inspection& inspection, int solid);

/// "3 solids, 2 conductors, 15.5 × 8.1 × 20 mm".
std::string overview(const Inspection& inspection);

}  // namespace stray::report
