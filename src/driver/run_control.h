#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>

#include "driver/stage_clock.h"
#include "driver/wiring.h"

namespace stray {

/// How a caller learns when an interruption would lose nothing, and reports one.
struct Interruption {
  std::function<void(bool has_result)> allow = [](bool) {};
  std::function<bool()> has_come = [] { return false; };
};

/// What the caller of a solve is told. The driver calls these, and the engines never do.
struct Observer {
  StageClock::Listener progress;

  /// Called before the first pass. It may throw, to refuse a run whose results could not be used.
  std::function<void(const TerminalTopology&, const Wiring&)> check_wiring;

  Interruption interruption;
};

/// Abandons the running pass. `reason` continues the sentence "Refinement stopped …".
struct Stopped {
  std::string reason;
};

/// Ends refinement on an interruption or at the time budget. While there is a result to return to,
/// each `Cancellation::check()` on this thread throws Stopped once there is a reason.
class RunControl {
 public:
  enum class Phase { without_result, refining, finishing };

  RunControl(Observer observer, std::optional<double> time_budget);

  void enter(Phase phase);
  std::optional<std::string> reason_to_stop() const;

  const Observer observer;

 private:
  std::optional<double> time_budget_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  Phase phase_ = Phase::without_result;
  Cancellation cancellation_;
};

}  // namespace stray
