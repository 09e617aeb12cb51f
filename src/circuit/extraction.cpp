#include "circuit/extraction.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

namespace stray {
namespace {

void warn_of_fit(const Circuits& circuits, std::vector<std::string>& warnings) {
  if (!circuits.fit.passive) {
    warnings.emplace_back(
        "the broadband netlist could not be made passive, and a transient may grow. Lower the top "
        "of `frequencies`, or use the lumped netlist.");
  }
  const BroadbandFit& fit = circuits.fit;
  if (fit.max_relative_error > 0.01 || fit.max_resistance_error > 0.05) {
    warnings.push_back(fmt::format(
        "the broadband netlist departs from the field solution by up to {:.3g} % in Z at the "
        "model's ports. With its pins wired in any way, that is {:.3g} % in Z and {:.3g} % in R. "
        "The report plots both; a lower top of `frequencies` is easier to fit.",
        100 * fit.max_port_error, 100 * fit.max_relative_error, 100 * fit.max_resistance_error));
  }
}

/// A capacitive port has no lumped R and L.
void blank_capacitive_ports(const Wiring& wiring, std::vector<Sensitivity>& sensitivities) {
  for (Sensitivity& sensitivity : sensitivities) {
    for (Eigen::Index k = 0; k < sensitivity.l.rows(); ++k) {
      if (wiring.conducting[k]) continue;
      for (Eigen::MatrixXd* matrix : {&sensitivity.l, &sensitivity.r})
        matrix->row(k).fill(NAN), matrix->col(k).fill(NAN);
    }
  }
}

}  // namespace

bool Extraction::meets_limits() const {
  return std::ranges::all_of(verdicts, &Verdict::passed);
}

Extraction interpret(Problem problem, Solution solution,
                     const std::optional<Solution>& by_integral) {
  const auto start = std::chrono::steady_clock::now();
  Extraction e{std::move(problem), std::move(solution)};
  e.wiring = wire_ports(e.problem, e.solution);
  e.view = view_from_ports(e.solution, e.wiring, e.problem.lumped_at);
  if (e.solution.sensitivities) blank_capacitive_ports(e.wiring, *e.solution.sensitivities);
  e.circuits = make_circuits(e.problem, e.solution, e.wiring, e.view);
  e.loaded_resonances = loaded_resonances(e.solution, e.wiring, e.circuits);
  e.verdicts = judge_limits(e.problem, e.solution, e.wiring, e.view, e.loaded_resonances);
  e.warnings = e.problem.warnings;
  std::ranges::copy(e.solution.warnings, std::back_inserter(e.warnings));
  warn_of_fit(e.circuits, e.warnings);
  if (by_integral) {
    e.bracket = bracket_of(e.problem, *by_integral);
    for (const std::string& warning : by_integral->warnings) {
      if (std::ranges::count(e.warnings, warning) == 0)
        e.warnings.push_back("in the integral engine's half of the bracket, " + warning);
    }
    if (auto warning = bracket_warning(*e.bracket, e.view, e.solution.error_estimate.l, e.wiring))
      e.warnings.push_back(std::move(*warning));
  }
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  e.solution.statistics.seconds.emplace_back("fit", seconds.count());
  return e;
}

}  // namespace stray
