#pragma once

#include <string>

#include "inspect/inspection.h"
#include "report/table.h"

namespace stray::report {

/// For a terminal, in the model's unit.
std::string inspect_listing(const Inspection& inspection);

/// In millimetres.
std::string inspect_json(const Inspection& inspection);

/// With the 3-D view in which a click on a face gives a terminal's line.
std::string inspect_page(const Inspection& inspection);

/// The guesses for bare geometry as a model file in `folder`, with comments that say what to check.
std::string starter_model(const Inspection& inspection, const std::filesystem::path& folder);

/// How a model file in `folder` names `file`.
std::string path_from(const std::filesystem::path& folder, const std::filesystem::path& file);

/// The solids, the terminals and the ports, for both the listing and the page.
std::vector<Table> model_tables(const Inspection& inspection);
Table faces_table(const Inspection& inspection, int solid);

/// "3 solids, 2 conductors, 15.5 × 8.1 × 20 mm".
std::string overview(const Inspection& inspection);

}  // namespace stray::report
