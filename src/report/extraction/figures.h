#pragma once

#include <span>

#include "circuit/extraction.h"
#include "report/html.h"

// The illustrated sections of the report. Each gives HTML, which is empty where it does not apply.
namespace stray::report {

/// The report shows the fields of this many ports at most.
inline constexpr size_t most_ports_shown = 6;

/// The few large figures with which the report opens.
std::string main_figures(const Extraction& extraction);

/// R, L and |Z| of the ports over frequency, with the broadband netlist laid over them.
std::string sweep_plots(const Extraction& extraction);

/// The metal's surface in 3-D, coloured by current density. It needs `viewer_assets()`.
std::string current_view(const Extraction& extraction);

/// The current density in each layer, beside the shares of L and R.
std::string layer_view(const Extraction& extraction);

/// The same pictures for a DC study, with its most loaded vias marked.
std::string dc_view(const Extraction& extraction, const DcFields& dc, size_t marked_vias);

/// The outlines of each layer, coloured by how far L falls if metal is added there.
std::string outline_view(const Extraction& extraction);

/// The share of the heat, at corners and edges, that the highest current density leaves out.
inline constexpr double hottest_share = 0.05;

/// The current density that is exceeded only in the cells with this share of the heat.
double density_under_hottest(std::span<const LayerCurrents> layers, size_t port, double share);

}  // namespace stray::report
