#include "peec/bar_discretisation.h"

#include <fmt/core.h>

#include "driver/validity.h"
#include "peec/bar_sensitivity.h"
#include "peec/bars/estimates.h"
#include "peec/current_fields.h"
#include "peec/scope.h"
#include "problem/bounds.h"
#include "stray/units.h"

namespace stray::peec {
namespace {

constexpr int last_level = 5;

/// Below this many filaments at level 2, level 0 is not worth its time.
constexpr long few_filaments = 1200;

/// No level beyond the second that is tried may have more, unless `mesh.max_unknowns` is raised.
constexpr double filaments_in_default_budget = 100e3;

/// Adds the errors that the user's filaments or band bring, which no level changes.
void add_warnings(const BarPass& pass, Solution& solution) {
  const Problem& problem = pass.problem;
  ErrorEstimate& estimate = solution.error_estimate;
  const auto warn = [&](const std::string& text) { solution.warnings.push_back(text); };
  if (const auto large = electrically_large(problem, pass.graph.size())) warn(*large);
  if (problem.filaments == Filaments::given) {
    const ErrorEstimate coarseness = filament_error(pass);
    estimate = estimate + coarseness;
    if (!is_within(coarseness, problem.accuracy))
      warn(
          "at the top of the band the given filaments do not resolve the skin effect, which adds "
          "an error of at least " +
          estimate_text(coarseness) + ". Use `filaments: auto`.");
    return;
  }
  if (!problem.network.planes.empty())
    warn(
        "planes keep their own grids, whose error is not in the estimate. To see it, solve again "
        "with a finer grid.");
  double resolved = HUGE_VAL;
  for (const Bar& bar : pass.graph.bars)
    resolved = std::min(resolved, highest_resolved_frequency(bar));
  if (problem.conductors == Conductors::lossy && top_frequency(problem) > resolved) {
    estimate.r = std::max(estimate.r, 1 - std::sqrt(resolved / top_frequency(problem)));
    warn(
        fmt::format("above {} the skin depth is not resolved: R is too low there, and L is that of "
                    "perfect metal.",
                    engineering(resolved, "Hz")));
  }
}

/// The discretisation error follows from the change between two levels, so the first is a preview.
class Bars final : public Discretisation {
 public:
  Bars(const Problem& problem, StageClock& clock)
      : problem_(problem),
        clock_(clock),
        graph_(segment_graph_of(problem, warnings_)),
        // Planes alone are the same at each level.
        has_levels_((problem.filaments != Filaments::given || problem.physics == Physics::darwin) &&
                    filaments_at(0) < filaments_at(1)),
        first_level_(filaments_at(2) < few_filaments ? 1 : 0),
        level_(first_level_) {}

  TerminalTopology topology() const override { return find_conductors(problem_, graph_).terminals; }

  Pass solve(const Goals& /*goals*/, Fidelity fidelity) override {
    solve_level();
    if (is_preview() && fidelity == Fidelity::final) {
      ++level_;
      solve_level();
    }
    const ErrorEstimate of_solver = solver_error(*pass_), left = left_[level_] + of_solver;
    estimate_ = left + *model_error_;
    // Where the model error alone misses the accuracy, the levels are held to it by themselves.
    const bool leaves_room =
        is_within(*model_error_ + of_solver, most_model_share * problem_.accuracy);
    const bool is_converged = is_within(leaves_room ? estimate_ : left, problem_.accuracy);
    return {is_preview() ? Pass::Grade::preview : Pass::Grade::exact, estimate_,
            *model_error_ + of_solver, !has_levels_ || (!is_preview() && is_converged)};
  }

  Refinement refine() override {
    const double budget =
        std::min<double>(filaments_in_default_budget * budget_share(problem_), most::filaments);
    if (level_ == last_level) return Refinement::stalled;
    if (!is_preview() && static_cast<double>(filaments_at(level_ + 1)) > budget)
      return Refinement::over_budget;
    ++level_;
    return Refinement::refined;
  }

  void return_to(int step) override {
    pass_.reset();
    level_ = first_level_ + step;
  }

  Solution finish(const Goals& goals) override {
    const BarPass& pass = *pass_;
    clock_.start("sweep");
    Solution solution = pass.values();
    solution.error_estimate = estimate_;
    std::ranges::copy(warnings_, std::back_inserter(solution.warnings));
    add_warnings(pass, solution);
    const double frequency = field_frequency(problem_, solution);
    if (goals.fields != Goals::FieldKind::none) {
      clock_.start("fields");
      solution.fields =
          current_fields(pass, frequency, goals.field_currents(pass.impedance(frequency)),
                         goals.fields == Goals::FieldKind::volume);
    }
    add_field_maps(pass, goals.wiring, solution);
    if (goals.sensitivities) {
      clock_.start("sensitivity");
      add_sensitivities(pass, frequency, goals.lumped_currents(solution, frequency), solution);
    }
    solution.statistics = {pass.peec->unknowns() + pass.panels,
                           {{"segments", std::ssize(pass.graph.bars)},
                            {"filaments", pass.peec->inductances.size()},
                            {"panels", pass.panels},
                            {"basis", pass.multiport->basis_size()}},
                           {{"matrix_bytes", pass.peec->inductances.bytes()}}};
    return solution;
  }

 private:
  long filaments_at(int level) const { return BarPass::filaments_at(problem_, graph_, level); }
  bool is_preview() const { return has_levels_ && level_ == first_level_; }

  void solve_level() {
    clock_.tell(fmt::format("solving on {} filaments", filaments_at(level_)));
    const std::unique_ptr<BarPass> coarser = std::move(pass_);
    if (coarser) coarser->release();
    pass_ = std::make_unique<BarPass>(problem_, graph_, level_, clock_);
    clock_.start("estimate");
    if (coarser && coarser->level < level_) left_[level_] = refinement_error(*coarser, *pass_);
    if (!model_error_)
      model_error_ = problem_.network.empty() ? idealisation_error(*pass_) : ErrorEstimate{};
  }

  const Problem& problem_;
  StageClock& clock_;
  std::vector<std::string> warnings_;
  SegmentGraph graph_;
  bool has_levels_;
  int first_level_, level_;
  std::unique_ptr<BarPass> pass_;
  std::array<ErrorEstimate, last_level + 1> left_;  ///< the discretisation error, by level
  std::optional<ErrorEstimate> model_error_;
  ErrorEstimate estimate_;
};

}  // namespace

std::unique_ptr<Discretisation> as_bars(Problem& problem, bool /*may_decline*/, StageClock& clock) {
  clock.start("mesh");
  return std::make_unique<Bars>(problem, clock);
}

}  // namespace stray::peec
