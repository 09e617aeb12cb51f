#pragma once

#include "report/json.h"
#include "report/plot.h"
#include "report/table.h"
#include "stray/fitting/fit_scattering.h"

// The sections of what `stray fit` reports.
namespace stray::report {

/// Whether the model is the impedance of a two-terminal part alone, without pads or a fixture.
inline bool is_part_alone(const fitting::ScatteringFit& fit) {
  return fit.part && fit.part->impedance;
}

/// HTML plots of the data with the model laid over them, the error, and the gain beyond the band.
std::string fit_plots(const fitting::ScatteringFit& fit);

Table part_table(const fitting::ScatteringFit& fit);
Json part_json(const fitting::Part& part);
Plot part_plot(const fitting::Part& part);

}  // namespace stray::report
