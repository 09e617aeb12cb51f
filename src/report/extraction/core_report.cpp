#include "report/extraction/core_report.h"

#include "driver/sampling.h"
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
              {"Material", "Initial μ", "Terms", "Largest error", "At", "Error in μ″"}};
  for (const Material& material : tabulated_cores(problem)) {
    const Dispersion::Error error = material.dispersion->error;
    table.rows.push_back({material.name, quantity(material.permeability, ""),
                          std::to_string(material.dispersion->terms.size()),
                          percent(error.relative), quantity(error.frequency, "Hz"),
                          percent(material.dispersion->loss_error.relative)});
  }
  table.note =
      "The largest error is that of |Δμ| / |μ| over the table's rows within the band. The results "
      "use the fit, which is causal and passive, and the estimated errors of L and R include its "
      "errors.";
  return table;
}

std::string core_fit_plots(const Problem& problem) {
  constexpr int points_per_decade = 50, most_dots = 200;
  std::string html;
  for (const Material& material : tabulated_cores(problem)) {
    const Dispersion& dispersion = *material.dispersion;
    Curve real{"μ′", {}, {}, 0}, loss{"μ″", {}, {}, 1};
    Curve real_rows{"", {}, {}, 0, Stroke::dots}, loss_rows{"", {}, {}, 1, Stroke::dots};
    for (const auto& row : dispersion.table) {
      real_rows.add(row.frequency, row.value().real());
      loss_rows.add(row.frequency, -row.value().imag());
    }
    for (const double frequency :
         log_spaced(real_rows.x.front(), real_rows.x.back(), points_per_decade)) {
      real.add(frequency, dispersion.at(laplace(frequency)).real());
      loss.add(frequency, -dispersion.at(laplace(frequency)).imag());
    }
    html += figure({"Permeability of " + material.name,
                    {"Frequency", "Hz", Scale::logarithmic},
                    {"Relative permeability", ""},
                    {real, loss, real_rows.thinned(most_dots), loss_rows.thinned(most_dots)}});
  }
  return html;
}

Json core_fits_json(const Problem& problem) {
  Json fits;
  for (const Material& material : tabulated_cores(problem)) {
    const Dispersion::Error error = material.dispersion->error;
    Json& fit =
        fits[material.name] = {{"initial", material.permeability},
                               {"max_relative_error", error.relative},
                               {"at", error.frequency},
                               {"max_loss_error", material.dispersion->loss_error.relative}};
    for (const auto& [strength, corner, resonance] : material.dispersion->terms)
      fit["terms"].push_back(
          {{"strength", strength}, {"corner", corner}, {"resonance", resonance}});
  }
  return fits;
}

}  // namespace stray::report
