#include "solvers/integral/adapt/levels.h"

#include <fmt/core.h>

#include "model/bounds.h"
#include "solution/validity.h"
#include "solvers/integral/adapt/estimates.h"
#include "solvers/integral/segments/body_paths.h"

namespace stray::integral {
namespace {

constexpr int last_level = 5;

/// Below this many filaments at level 2, level 0 is not worth its time.
constexpr long few_filaments = 1200;

/// No level beyond the second that is tried may have more, unless `mesh.max_unknowns` is raised.
constexpr long filaments_in_default_budget = 100'000;

ErrorEstimate operator+(const ErrorEstimate& a, const ErrorEstimate& b) {
  return {a.l + b.l, std::min(a.r + b.r, 1.0), a.c + b.c};
}

bool may_go_on(const Model& model, const Frame& frame, int level) {
  const long budget =
      filaments_in_default_budget * model.mesh.max_unknowns / MeshSettings{}.max_unknowns;
  return model.mesh.adapt && level < last_level &&
         Pass::filaments_at(model, frame, level + 1) <= std::min<long>(budget, most::filaments);
}

}  // namespace

Refined refine(const Model& model, const Frame& frame, bool may_decline,
               const SolveOptions& options, StageClock& clock) {
  const bool given = model.filaments == Filaments::given, of_bodies = model.network.empty();
  // Planes alone are the same at each level.
  const bool has_levels = (!given || model.physics == Physics::darwin) &&
                          Pass::filaments_at(model, frame, 0) < Pass::filaments_at(model, frame, 1);
  int level = Pass::filaments_at(model, frame, 2) < few_filaments ? 1 : 0;
  Refined refined;
  const auto solve_level = [&] {
    clock.tell(given ? "solving with the given filaments"
                     : fmt::format("pass {}: {} filaments", refined.passes + 1,
                                   Pass::filaments_at(model, frame, level)));
    ++refined.passes;
    return std::make_unique<Pass>(model, frame, level, clock);
  };
  refined.pass = solve_level();
  clock.start("estimate");
  const ErrorEstimate idealised = of_bodies ? idealisation_error(*refined.pass) : ErrorEstimate{};
  const auto decline_unless = [&](bool is_good, const ErrorEstimate& error) {
    if (!is_good && may_decline)
      throw Unsuited(model.file.string(),
                     "segments would miss its corners, joints and eddy currents by up to " +
                         in_percent(error));
  };
  decline_unless(is_within(idealised + solver_error(*refined.pass), 0.95 * model.accuracy),
                 idealised);
  const bool is_hopeless = !is_within(idealised, 0.8 * model.accuracy) && !may_decline;
  ErrorEstimate left;
  const auto is_done = [&] {
    return is_within(
        left + solver_error(*refined.pass) + (is_hopeless ? ErrorEstimate{} : idealised),
        model.accuracy);
  };
  std::optional<std::string> stopped;
  while (has_levels && (refined.passes == 1 || (!is_done() && may_go_on(model, frame, level)))) {
    // The estimate takes two levels.
    if (refined.passes > 1) stopped = options.reason_to_stop();
    if (stopped) break;
    ++level;
    refined.pass->release();
    std::unique_ptr<Pass> finer = solve_level();
    clock.start("estimate");
    left = refinement_error(*refined.pass, *finer);
    refined.pass = std::move(finer);
  }
  refined.estimate = left + solver_error(*refined.pass) + idealised;
  decline_unless(is_done() || !model.mesh.adapt || stopped, refined.estimate);
  const auto warn = [&](const std::string& text) { refined.warnings.push_back(text); };
  if (stopped)
    warn(accuracy_missed(model, in_percent(refined.estimate), "stopped " + *stopped));
  else if (!is_done() && model.mesh.adapt)
    warn("refinement stopped short of `accuracy`, with an estimated error of " +
         in_percent(refined.estimate) + ". Raise `mesh.max_unknowns`, or ask for less.");
  if (!is_within(idealised, model.accuracy))
    warn("as segments, the bodies' corners, joints and eddy currents may be off by " +
         in_percent(idealised) + ". Use `method: fem` for solid metal.");
  if (!given) return refined;
  const ErrorEstimate coarseness = filament_error(*refined.pass);
  refined.estimate = refined.estimate + coarseness;
  if (!is_within(coarseness, model.accuracy))
    warn("at the top of the band the given filaments do not resolve the skin effect, by at least " +
         in_percent(coarseness) + ". Use `filaments: auto`.");
  return refined;
}

}  // namespace stray::integral
