#include "report/extraction/tables.h"

#include <fmt/core.h>

#include <cmath>

namespace stray::report {
namespace {

std::string elasticity(double ratio) {
  return std::isfinite(ratio) ? fmt::format("{:+.3f} %", ratio) : "–";
}

}  // namespace

Table sensitivity_table(const Extraction& extraction, size_t most_paths) {
  if (!extraction.solution.sensitivities) return {};
  Table table{
      "Sensitivity" + at_lumped(extraction.problem),
      {"Parameter", "Value", "Port", "dL per unit", "dR per unit", "L for +1 %", "R for +1 %"}};
  std::vector<CurrentPath> paths = current_paths(extraction);
  std::erase_if(paths,
                [&](const CurrentPath& path) { return !extraction.wiring.conducting[path.out]; });
  if (paths.size() > most_paths) {
    table.caption += fmt::format(" (first {} of {} paths)", most_paths, paths.size());
    paths.resize(most_paths);
  }
  for (const Sensitivity& sensitivity : *extraction.solution.sensitivities) {
    const double value = extraction.problem.parameters.at(sensitivity.parameter);
    for (const CurrentPath& path : paths) {
      const double l = path.of(sensitivity.l), r = path.of(sensitivity.r);
      table.rows.push_back({sensitivity.parameter, fmt::format("{:.6g}", value), words(path.name),
                            quantity(l, "H"), quantity(r, "Ω"),
                            elasticity(value * l / path.of(extraction.view.l_lumped)),
                            elasticity(value * r / path.of(extraction.view.r_lumped))});
    }
  }
  table.note =
      "The derivatives are per unit of the parameter as the model file gives it, such as per mm. "
      "The last two columns are the changes for a 1 % increase of the parameter.";
  return table;
}

}  // namespace stray::report
