#include "report/sensitivity_table.h"

#include <fmt/core.h>

#include <cmath>

#include "circuit/findings.h"

namespace stray::report {
namespace {

struct CurrentPath {
  std::string name;
  int out, back;
  double sense;  ///< 0 for a port alone

  double of(const Eigen::MatrixXd& m) const {
    return m(out, out) + 2 * sense * m(out, back) + sense * sense * m(back, back);
  }
};

std::vector<CurrentPath> current_paths(const Extraction& extraction) {
  const std::vector<Port>& ports = extraction.wiring.ports;
  std::vector<CurrentPath> paths;
  if (const auto loops =
          port_loops(extraction.problem, extraction.solution, extraction.wiring, extraction.view);
      !loops.empty()) {
    const PortLoop& loop = loops.front();
    paths.push_back({fmt::format("loop of {} and {}", ports[loop.out].name, ports[loop.back].name),
                     loop.out, loop.back, loop.sense});
  }
  for (int k = 0; k < ports.size(); ++k) {
    if (extraction.wiring.conducting[k]) paths.push_back({ports[k].name, k, k, 0});
  }
  return paths;
}

std::string elasticity(double ratio) {
  return std::isfinite(ratio) ? fmt::format("{:+.3f} %", ratio) : "–";
}

}  // namespace

Table sensitivity_table(const Extraction& extraction, size_t most_paths) {
  if (!extraction.solution.sensitivities) return {};
  Table table{
      "Sensitivity at " + quantity(extraction.problem.lumped_at, "Hz"),
      {"Parameter", "Value", "Port", "dL per unit", "dR per unit", "L for +1 %", "R for +1 %"}};
  std::vector<CurrentPath> paths = current_paths(extraction);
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
      "A unit is that in which the parameter is written. The last two columns give the change for "
      "1 % more of it.";
  return table;
}

}  // namespace stray::report
