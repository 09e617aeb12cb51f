#include "driver/run_control.h"

#include <fmt/core.h>

namespace stray {

RunControl::RunControl(Observer its_observer, std::optional<double> time_budget)
    : observer(std::move(its_observer)), time_budget_(time_budget), cancellation_([this] {
        if (phase_ != Phase::refining) return;
        if (auto reason = reason_to_stop()) throw Stopped{std::move(*reason)};
      }) {}

void RunControl::enter(Phase phase) {
  phase_ = phase;
  observer.interruption.allow(phase != Phase::without_result);
}

std::optional<std::string> RunControl::reason_to_stop() const {
  if (observer.interruption.has_come()) return "because the run was interrupted";
  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
  if (!time_budget_ || spent.count() < *time_budget_) return std::nullopt;
  return fmt::format("at the `time_budget` of {:g} s. Raise that to refine further", *time_budget_);
}

}  // namespace stray
