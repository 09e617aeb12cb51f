#include "driver/adaptive_loop.h"

#include <fmt/core.h>

#include "linalg/direct/factor_tally.h"
#include "platform/memory.h"

namespace stray {
namespace {

using Grade = Pass::Grade;
using Phase = RunControl::Phase;

/// Chosen: a mesh that still misses its accuracy then has a singularity that none will resolve.
constexpr int most_passes = 24;
constexpr const char* little_to_gain = "stopped because a finer mesh would gain little";

class AdaptiveLoop {
 public:
  AdaptiveLoop(const Engine& engine, Problem& problem, const Outputs& outputs, bool may_decline,
               RunControl& control)
      : engine_(engine),
        problem_(problem),
        may_decline_(may_decline),
        control_(control),
        clock_(control.observer.progress),
        mesh_(engine.discretise(problem, may_decline, clock_)) {
    const TerminalTopology topology = mesh_->topology();
    goals_ = {outputs, wire_ports_and_loops(problem, topology)};
    if (control.observer.check_wiring) control.observer.check_wiring(topology, goals_.wiring);
    if (!problem.mesh.adapt) ending_ = "is turned off by `mesh.adapt`";
  }

  Solution run() && {
    while (!is_done_) {
      try {
        advance();
      } catch (const Stopped& stopped) {
        if (!finished_) throw;
        stop(stopped.reason);
        return_to(std::min(finished_->step, step_));
      } catch (const OutOfMemory& shortage) {
        if (!falls_back(shortage.what())) throw;
      } catch (const std::bad_alloc&) {
        if (!falls_back("the memory ran out")) throw;
      }
    }
    Solution solution = std::move(*finished_->solution);
    const std::vector<std::string> own = warnings();
    solution.warnings.insert(solution.warnings.begin(), own.begin(), own.end());
    solution.method = engine_.method == Method::fem ? Method::fem : Method::integral;
    RunStatistics& statistics = solution.statistics;
    statistics.counts.emplace_back("passes", finished_->step + 1);
    const Tally<double> of_factors = factor_tally().by_name();
    statistics.costs.insert(statistics.costs.begin(), of_factors.begin(), of_factors.end());
    statistics.seconds = clock_.stop();
    return solution;
  }

 private:
  /// The last pass that was no preview.
  struct Finished {
    int step;
    Pass pass;
    std::optional<Solution> solution;
  };

  /// Solves the present step if it is not solved yet, and then refines it or makes it the result.
  void advance() {
    if (!pass_) solve(ending_.empty() ? Fidelity::draft : Fidelity::final);
    if (pass_->grade == Grade::preview)
      decline_unless(is_within(pass_->model_error, most_model_share * problem_.accuracy),
                     pass_->model_error);
    else if (const auto reason = control_.reason_to_stop())
      stop(*reason);
    if (ending_.empty() && !pass_->is_converged) return refine();
    if (pass_->grade != Grade::exact && !(is_stopped_ && pass_->is_cheap_to_finish)) {
      keep();
      return solve(Fidelity::final);
    }
    decline_if_out_of_reach();
    finish();
    is_done_ = true;
  }

  void solve(Fidelity fidelity) {
    pass_.reset();
    pass_ = mesh_->solve(goals_, fidelity);
    clock_.tell(fmt::format(
        "pass {}: estimated error {}", step_ + 1,
        pass_->grade == Grade::preview ? "not yet known" : estimate_text(pass_->estimate)));
    if (pass_->grade == Grade::preview) return;
    finished_ = {step_, *pass_};
    if (!is_stopped_) control_.enter(Phase::refining);
  }

  void refine() {
    if (step_ + 1 >= most_passes) {
      ending_ = fmt::format("stopped after {} passes. Look for a gap or a contact of no width",
                            most_passes);
      return;
    }
    keep();
    ++step_;
    clock_.start("refinement");
    const Refinement outcome = mesh_->refine();
    if (outcome == Refinement::refined) return pass_.reset();
    --step_;
    is_stalled_ = outcome == Refinement::stalled;
    ending_ = is_stalled_
                  ? little_to_gain
                  : fmt::format("stopped at its budget. Raise `mesh.max_unknowns` above {}{}",
                                problem_.mesh.max_unknowns,
                                problem_.board ? ", or keep less of the board with `region`" : "");
  }

  /// Neither a signal nor the time budget interrupts this, since it is the work that they ask for.
  void finish() {
    control_.enter(Phase::finishing);
    if (!finished_->solution) finished_->solution = mesh_->finish(goals_);
  }

  void keep() {
    if (pass_->grade == Grade::preview || !pass_->is_cheap_to_finish) return;
    finish();
    if (!is_stopped_) control_.enter(Phase::refining);
  }

  void stop(const std::string& reason) {
    control_.enter(Phase::finishing);
    if (ending_.empty()) ending_ = "stopped " + reason;
    is_stopped_ = true;
  }

  void return_to(int step) {
    pass_.reset();
    mesh_->return_to(step_ = step);
    is_done_ = finished_->solution && finished_->step >= step;
    if (is_done_) decline_if_out_of_reach();
  }

  /// Drops the step for which the memory ran out. Returns false if there is no result to be had.
  bool falls_back(const std::string& shortage) {
    if (!finished_ || (step_ == 0 && !finished_->solution)) return false;
    ending_ = fmt::format("stopped because {}. Use a machine with more memory", shortage);
    is_stalled_ = false;
    return_to(std::max(step_ - 1, 0));
    return true;
  }

  /// A budget never changes the engine: the next one would need more of it.
  void decline_if_out_of_reach() const {
    const Pass& pass = finished_->pass;
    decline_unless(is_within(pass.model_error, problem_.accuracy), pass.model_error);
    if (pass.is_converged || is_stalled_)
      decline_unless(is_within(pass.estimate, problem_.accuracy), pass.estimate);
  }

  void decline_unless(bool is_good, const ErrorEstimate& error) const {
    if (is_good || !may_decline_) return;
    throw Declined(problem_.file.string(),
                   fmt::format("{} would miss the model's {} (estimated error: {})",
                               engine_.elements, engine_.idealised, estimate_text(error)));
  }

  std::vector<std::string> warnings() const {
    const Pass& pass = finished_->pass;
    const bool has_model_error = !is_within(pass.model_error, problem_.accuracy);
    std::vector<std::string> all;
    if (!is_within(pass.estimate, problem_.accuracy) && !(pass.is_converged && has_model_error))
      all.push_back(fmt::format(
          "the accuracy of {:g} % was not reached; the estimated error is {}. Refinement {}.",
          100 * problem_.accuracy, estimate_text(pass.estimate),
          pass.is_converged ? little_to_gain : ending_));
    if (has_model_error)
      all.push_back(fmt::format(
          "{} idealise the model's {}. That leaves an estimated error of {}, which is more than "
          "`accuracy`.{}",
          engine_.elements, engine_.idealised, estimate_text(pass.model_error),
          engine_.method == Method::fem || problem_.board ? ""
                                                          : " Use `method: fem` to reduce it."));
    return all;
  }

  const Engine& engine_;
  const Problem& problem_;
  bool may_decline_;
  RunControl& control_;
  StageClock clock_;
  std::unique_ptr<Discretisation> mesh_;
  Goals goals_;

  int step_ = 0;
  std::optional<Pass> pass_;  ///< of the present step, once it is solved
  std::optional<Finished> finished_;
  std::string ending_;  ///< why there is no further step; it continues "Refinement …"
  bool is_stalled_ = false, is_stopped_ = false, is_done_ = false;
};

}  // namespace

std::variant<Solution, Declined> solve_adaptively(const Engine& engine, Problem& problem,
                                                  const Outputs& outputs, bool may_decline,
                                                  RunControl& control) {
  factor_tally() = {};
  try {
    return AdaptiveLoop(engine, problem, outputs, may_decline, control).run();
  } catch (const Declined& declined) {
    control.enter(Phase::without_result);
    return declined;
  } catch (const OutOfMemory& shortage) {
    throw OutOfMemory(
        fmt::format("{}: {}.\nAsk for less `accuracy`, {}, or use a machine with more memory.",
                    problem.file.string(), shortage.what(), engine.saves_memory));
  }
}

}  // namespace stray
