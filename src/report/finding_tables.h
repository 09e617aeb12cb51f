#pragma once

#include <string>
#include <vector>

#include "circuit/extraction.h"
#include "report/table.h"

// The findings as tables, which the terminal and the page both show.
namespace stray::report {

std::string port_ends(const Extraction& extraction, size_t port);

/// False for a board's nets that have no terminal. There may be dozens, and they only lie near.
bool is_of_interest(const Extraction& extraction, int conductor);

/// Whether `connect` or a bridge changes the resonances from those with all terminals open.
bool is_wired(const Extraction& extraction);

Table limits_table(const Extraction& extraction);
Table conducting_ports_table(const Extraction& extraction);
Table bracket_table(const Extraction& extraction);
Table capacitive_ports_table(const Extraction& extraction);
Table capacitance_to_ref_table(const Extraction& extraction);

// These list the first `most`, and their captions say so where there are more.
Table loops_table(const Extraction& extraction, size_t most);
Table inductive_couplings_table(const Extraction& extraction, size_t most);
Table capacitive_couplings_table(const Extraction& extraction, size_t most);
Table loaded_resonances_table(const Extraction& extraction, size_t most);
Table resonances_table(const Extraction& extraction, size_t most);

/// Which engine ran, and why.
std::string method_text(const Solution& solution);

}  // namespace stray::report
