#pragma once

#include <vector>

#include "circuit/extraction.h"
#include "report/html.h"

namespace stray::report {

/// The few figures with which the report opens, each with a note on what it is a figure of.
std::vector<Headline> main_figures(const Extraction& extraction);

}  // namespace stray::report
