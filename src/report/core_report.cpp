#include "report/core_report.h"

#include <cmath>

#include "input/cores/dispersion_fit.h"
#include "problem/constants.h"
#include "report/plot.h"

namespace stray::report {
namespace {

std::vector<Material> tabulated_cores(const Problem& problem) {
  return materials_where(problem, [](const Material& material) {
    return material.dispersion && !material.dispersion->table.empty();
  });
}

}  // namespace

Table core_fits_table(const Problem& problem) {
  Table table{"Permeability fits",
              {"Material", "Initial μ", "Terms", "Largest error", "At", "In μ″"}};
  for (const Material& material : tabulated_cores(problem)) {
    const Dispersion::Error error = material.dispersion->error_up_to(top_frequency(problem));
    table.rows.push_back({material.name, quantity(material.permeability, ""),
                          std::to_string(material.dispersion->terms.size()),
                          percent(error.relative), quantity(error.frequency, "Hz"),
                          percent(loss_error(*material.dispersion, used_band(problem)).relative)});
  }
  table.note =
      "The error is |Δμ| / |μ| over the table's rows in the band, and the last column is the "
      "relative error in the loss. The results are those of "
      "the fit, which is causal and passive. The estimated errors of L and R include these two.";
  return table;
}

std::string core_fit_plots(const Problem& problem) {
  constexpr int steps = 200;
  std::string html;
  for (const Material& material : tabulated_cores(problem)) {
    const Dispersion& dispersion = *material.dispersion;
    Plot plot{"Permeability of " + material.name,
              {"Frequency", "Hz", Scale::logarithmic},
              {"Relative permeability", ""},
              {{"μ′", {}, {}, 0},
               {"μ″", {}, {}, 1},
               {"", {}, {}, 0, Stroke::dots},
               {"", {}, {}, 1, Stroke::dots}}};
    const auto add = [&](size_t curve, double frequency, std::complex<double> value) {
      for (const double part : {value.real(), -value.imag()}) {
        plot.curves[curve].x.push_back(frequency);
        plot.curves[curve++].y.push_back(part);
      }
    };
    const double first = dispersion.table.front().frequency,
                 last = dispersion.table.back().frequency;
    for (int k = 0; k <= steps; ++k) {
      const double frequency = first * std::pow(last / first, 1.0 * k / steps);
      add(0, frequency, dispersion.at(laplace(frequency)));
    }
    for (size_t k = 0; k < dispersion.table.size(); k += 1 + dispersion.table.size() / steps)
      add(2, dispersion.table[k].frequency, dispersion.table[k].value());
    html += figure(plot);
  }
  return html;
}

Json core_fits_json(const Problem& problem) {
  Json fits;
  for (const Material& material : tabulated_cores(problem)) {
    const Dispersion::Error error = material.dispersion->error_up_to(top_frequency(problem));
    Json& fit = fits[material.name] = {
        {"initial", material.permeability},
        {"max_relative_error", error.relative},
        {"at", error.frequency},
        {"max_loss_error", loss_error(*material.dispersion, used_band(problem)).relative}};
    for (const auto& [strength, corner, resonance] : material.dispersion->terms)
      fit["terms"].push_back(
          {{"strength", strength}, {"corner", corner}, {"resonance", resonance}});
  }
  return fits;
}

}  // namespace stray::report
