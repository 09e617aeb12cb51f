#include "circuit/extraction.h"

#include "circuit/assembled/assembled_circuit.h"
#include "circuit/assembled/chassis.h"
#include "circuit/studies/studies.h"
#include "stray/error.h"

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

/// A capacitive port has no lumped R and L. The loops that follow the ports are left out.
void blank_capacitive_ports(const Wiring& wiring, std::vector<Sensitivity>& sensitivities) {
  for (Sensitivity& sensitivity : sensitivities) {
    for (Eigen::MatrixXd* matrix : {&sensitivity.l, &sensitivity.r})
      matrix->conservativeResize(wiring.routes.cols(), wiring.routes.cols());
    for (Eigen::Index k = 0; k < sensitivity.l.rows(); ++k) {
      if (wiring.conducting[k]) continue;
      for (Eigen::MatrixXd* matrix : {&sensitivity.l, &sensitivity.r})
        matrix->row(k).fill(NAN), matrix->col(k).fill(NAN);
    }
  }
}

void wire(Extraction& e) {
  e.wiring = wire_ports(e.problem, e.solution);
  const bool has_both = !e.problem.ports.empty() && !e.problem.assembly.loops.empty();
  e.excited = has_both ? wire_ports_and_loops(e.problem, e.solution) : e.wiring;
  e.view = view_from_ports(e.solution, e.wiring, e.problem.lumped_at);
}

/// All that follows from the broadband model and the parts.
void analyse_circuit(Extraction& e) {
  e.loaded_resonances = loaded_resonances(e.solution, e.wiring, e.circuits);
  e.loops = analyse_loops(e.problem, e.solution, e.excited, e.circuits);
  const bool needs_loops =
      e.excited.ports.size() > e.wiring.ports.size() && !e.problem.limits.empty();
  e.verdicts = judge_limits(
      e.problem, e.solution, e.excited,
      needs_loops ? view_from_ports(e.solution, e.excited, e.problem.lumped_at) : e.view,
      e.loaded_resonances);
  if (!e.problem.assembly.parts.empty()) e.assembled = assembled_circuit(e.problem, e.circuits);
}

}  // namespace

bool Extraction::meets_limits() const {
  return std::ranges::all_of(verdicts, &Verdict::passed) &&
         std::ranges::all_of(studies, [](const StudyResult& study) {
           return !study.error() && study.passes.value_or(true);
         });
}

Extraction interpret(Problem problem, Solution solution,
                     const std::optional<Solution>& by_integral) {
  const auto start = std::chrono::steady_clock::now();
  std::optional<Bracket> bracket;
  if (by_integral) bracket = bracket_of(problem, *by_integral);
  if (problem.chassis) ground_chassis(problem, solution);
  Extraction e{.problem = std::move(problem),
               .solution = std::move(solution),
               .bracket = std::move(bracket)};
  wire(e);
  if (e.solution.sensitivities) blank_capacitive_ports(e.wiring, *e.solution.sensitivities);
  e.circuits = make_circuits(e.problem, e.solution, e.wiring, e.excited, e.view);
  analyse_circuit(e);
  e.warnings = e.problem.warnings;
  std::ranges::copy(e.solution.warnings, std::back_inserter(e.warnings));
  warn_of_fit(e.circuits, e.warnings);
  if (by_integral) {
    for (const std::string& warning : by_integral->warnings) {
      if (std::ranges::count(e.warnings, warning) == 0)
        e.warnings.push_back("in the integral engine's half of the bracket, " + warning);
    }
    if (auto warning = bracket_warning(*e.bracket, e.view, e.solution.error_estimate.l, e.wiring))
      e.warnings.push_back(std::move(*warning));
  }
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  e.solution.statistics.seconds.emplace_back("fit", seconds.count());
  add_studies(e);
  return e;
}

Extraction reassembled(Extraction extraction, const Problem& changed) {
  Problem& problem = extraction.problem;
  const auto ends = [](const PartPath& path) { return std::pair{path.from, path.to}; };
  const auto on_board = [](const Problem& own) {
    std::vector<PartPath> paths = own.assembly.paths;
    std::erase_if(paths,
                  [&](const PartPath& path) { return own.assembly.parts[path.part].on_board < 0; });
    return paths;
  };
  if (changed.assembly.leads != problem.assembly.leads ||
      !std::ranges::equal(on_board(changed), on_board(problem), {}, ends, ends))
    throw InputError(problem.file.string() +
                     ": this changes the metal of a package, or adds a part to the board, so the "
                     "fields must be solved again. Pass it to `extract` as an override.");
  problem.assembly = changed.assembly, problem.assumptions = changed.assumptions;
  problem.with_overrides = changed.with_overrides;
  // The derivatives were taken with the currents of the earlier parts.
  extraction.solution.sensitivities.reset();
  extraction.bracket.reset();
  // So were the maps of the studies.
  extraction.solution.dc_fields.clear(), extraction.solution.field_maps.clear();
  std::erase_if(problem.studies, [](const Study& study) {
    return std::holds_alternative<NearFieldStudy>(study.question);
  });
  wire(extraction);
  analyse_circuit(extraction);
  add_studies(extraction);
  return extraction;
}

}  // namespace stray
