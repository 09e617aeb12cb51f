#pragma once

#include "problem/problem.h"
#include "report/json.h"
#include "report/table.h"

// How near the causal permeabilities come to the tables that they were fitted to.
namespace stray::report {

Table core_fits_table(const Problem& problem);
std::string core_fit_plots(const Problem& problem);

/// By material. Null where no material has a table.
Json core_fits_json(const Problem& problem);

}  // namespace stray::report
