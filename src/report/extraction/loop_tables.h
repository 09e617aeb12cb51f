#pragma once

#include "circuit/extraction.h"
#include "report/json.h"
#include "report/table.h"

// A model's loops, for the console, the report and the JSON file.
namespace stray::report {

/// The commutation loop with the highest L, or else the first loop. None if there are no loops.
const LoopResult* leading_loop(const Extraction& extraction);

Json object_of(const std::vector<NamedValue>& values);

/// To fewer digits than `quantity` gives, since the packages are not known better.
std::string rounded(double value, const std::string& unit, int digits = 3);
/// "7.10 nH to 10.4 nH"
std::string range_text(const LoopResult& loop);

Table assembled_loops_table(const Extraction& extraction);
/// How a loop's L divides, and its current.
Table division_table(const LoopResult& loop);
Table changes_table(const LoopResult& loop);
Table gate_coupling_table(const Extraction& extraction);
Table assumptions_table(const Problem& problem);

/// All of the above for each loop, as HTML.
std::string loop_view(const Extraction& extraction);

/// `loops`, `common_source`, `packages` and `assumptions`.
void add_loops(Json& json, const Extraction& extraction);

}  // namespace stray::report
