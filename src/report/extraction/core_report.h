#pragma once

#include "problem/problem.h"
#include "report/json.h"
#include "report/table.h"

// How closely each fitted permeability follows its table.
namespace stray::report {

Table core_fits_table(const Problem& problem);
std::string core_fit_plots(const Problem& problem);

/// An object with a key for each material that has a table, or null if none has.
Json core_fits_json(const Problem& problem);

}  // namespace stray::report
