#include "solvers/integral/solve.h"

#include <fmt/core.h>

#include "linalg/direct/factor_tally.h"
#include "model/constants.h"
#include "platform/memory.h"
#include "solution/validity.h"
#include "solvers/integral/adapt/levels.h"
#include "solvers/integral/bar_sensitivity.h"
#include "solvers/integral/charges/band.h"
#include "solvers/integral/current_fields.h"
#include "solvers/integral/layers/solve_layers.h"
#include "solvers/integral/layup/layup.h"
#include "solvers/integral/scope.h"
#include "stray/error.h"
#include "stray/units.h"

namespace stray::integral {
namespace {

Solution values_of(const Pass& pass) {
  const Model& model = pass.model;
  Solution solution{pass.conductors.terminals};
  const Foster foster = pass.on_branches(solution.conducting_branches);
  solution.r_dc = foster.r_dc, solution.l_dc = foster.l_dc, solution.l_pec = foster.l_pec();
  solution.r_lumped = foster.resistance(model.lumped_at);
  solution.l_lumped = foster.inductance(model.lumped_at);
  solution.resonances = pass.resonances;
  sample_band(
      model, [&](double frequency) { return pass.foster.impedance(frequency); },
      foster.time_constants.size() > 0 ? foster.time_constants.maxCoeff() : 0, pass.charges,
      solution);
  return solution;
}

void add_warnings(const Pass& pass, Solution& solution) {
  const Model& model = pass.model;
  const auto warn = [&](const std::string& text) { solution.warnings.push_back(text); };
  if (const auto large = electrically_large(model, pass.frame.size())) warn(*large);
  if (model.filaments == Filaments::given) return;
  if (!model.network.planes.empty())
    warn(
        "planes keep their own grids, whose error is not in the estimate. To see it, solve again "
        "with a finer grid.");
  double resolved = HUGE_VAL;
  for (const Bar& bar : pass.frame.bars)
    resolved = std::min(resolved, highest_resolved_frequency(bar));
  if (model.conductors == Conductors::lossy && top_frequency(model) > resolved) {
    double& error = solution.error_estimate.r;
    error = std::max(error, 1 - std::sqrt(resolved / top_frequency(model)));
    warn(
        fmt::format("above {} the skin depth is not resolved: R is too low there, and L is that of "
                    "perfect metal.",
                    engineering(resolved, "Hz")));
  }
}

Solution solve_as_bars(const Model& model, const SolveOptions& options, bool may_decline) {
  StageClock clock(options.progress);
  factor_tally() = {};
  clock.start("mesh");
  std::vector<std::string> warnings;
  const Frame frame = frame_of(model, warnings);
  const TerminalTopology terminals = find_conductors(model, frame).terminals;
  if (options.check_topology) options.check_topology(terminals);
  const Refined refined = refine(model, frame, may_decline, options, clock);
  const Pass& pass = *refined.pass;
  clock.start("sweep");
  Solution solution = values_of(pass);
  solution.error_estimate = refined.estimate;
  std::ranges::copy(warnings, std::back_inserter(solution.warnings));
  std::ranges::copy(refined.warnings, std::back_inserter(solution.warnings));
  add_warnings(pass, solution);
  const double frequency = std::max(model.lumped_at, 1e-3 * solution.dense.frequencies.front());
  if (options.field_currents) {
    clock.start("fields");
    solution.fields = current_fields(
        pass, frequency, options.field_currents(pass.impedance(frequency)), options.volume_fields);
  }
  if (options.lumped_currents) {
    clock.start("sensitivity");
    add_sensitivities(
        pass, frequency,
        options.lumped_currents(solution.r_lumped + laplace(frequency) * solution.l_lumped),
        solution);
  }
  RunStatistics& run = solution.statistics;
  run = {pass.peec->unknowns() + pass.panels,
         {{"segments", std::ssize(pass.frame.bars)},
          {"filaments", pass.peec->couplings.size()},
          {"panels", pass.panels},
          {"basis", pass.multiport->basis_size()},
          {"passes", refined.passes}},
         factor_tally().by_name(),
         clock.stop()};
  run.costs.emplace_back("matrix_bytes", pass.peec->couplings.bytes());
  return solution;
}

/// Bars come first: where both can stand for a model, they are the sooner.
Solution solve_either_way(const Model& model, const SolveOptions& options, bool may_decline) {
  const auto as_layers = [&](bool may_decline_layers) {
    check_surroundings(model);
    Solution solution = solve_as_layers(model, options, may_decline_layers);
    solution.reason_for_method =
        model.board ? "the model is a board" : "the metal is thin and level";
    return solution;
  };
  if (model.board) return as_layers(false);
  const auto as_bars = [&](bool may_decline_bars) {
    Solution solution = solve_as_bars(model, options, may_decline_bars);
    solution.reason_for_method = model.network.empty() ? "the metal is slender, and in air"
                                                       : "the metal is given as segments";
    return solution;
  };
  if (!has_layers(model)) return as_bars(may_decline);
  try {
    return as_bars(true);
  } catch (const Unsuited&) {
    if (may_decline) return as_layers(true);
  }
  try {
    return as_layers(false);
  } catch (const Unsuited& reason) {
    try {
      return as_bars(false);
    } catch (const Unsuited&) {
      throw reason;
    }
  }
}

Solution within_memory(const Model& model, const SolveOptions& options, bool may_decline) {
  try {
    return solve_either_way(model, options, may_decline);
  } catch (const OutOfMemory& shortage) {
    throw OutOfMemory(
        fmt::format("{}: {}.\nAsk for less `accuracy`, give fewer filaments or coarser grids, keep "
                    "less of a board, or "
                    "use a machine with more memory.",
                    model.file.string(), shortage.what()));
  }
}

std::variant<Solution, std::string> solution_or_reason(const Model& model,
                                                       const SolveOptions& options,
                                                       bool may_decline) {
  try {
    return within_memory(model, options, may_decline);
  } catch (const Unsuited& reason) {
    return reason.what();
  }
}

}  // namespace

Solution solve(const Model& model, const SolveOptions& options) {
  try {
    return within_memory(model, options, false);
  } catch (const Unsuited& reason) {
    if (model.board)
      throw InputError(
          fmt::format("{}: a board is solved as layers, which cannot stand for this model: "
                      "{}.\nChange or remove that.",
                      reason.place, reason.what()));
    throw InputError(
        fmt::format("{}: `method: integral` cannot solve this model: {}.\nUse `method: fem`.",
                    reason.place, reason.what()));
  }
}

std::variant<Solution, std::string> solve_if_suited(const Model& model,
                                                    const SolveOptions& options) {
  return solution_or_reason(model, options, model.network.empty());
}

std::variant<Solution, std::string> solve_if_possible(const Model& model,
                                                      const SolveOptions& options) {
  return solution_or_reason(model, options, false);
}

void serve_once() {
  SharedMatrix::serve_once();
}

}  // namespace stray::integral
