#include "solvers/fem/adapt/adaptation.h"

#include <fmt/format.h>

#include "platform/memory.h"
#include "solvers/fem/adapt/refinement.h"

namespace stray {
namespace {

constexpr int most_passes = 24;

bool is_met(const std::vector<Goal>& goals) {
  return std::ranges::all_of(goals, [](const Goal& goal) { return goal.error <= goal.allowed; });
}

std::string describe(const ErrorEstimate& estimate) {
  std::vector<std::string> parts;
  for (const auto& [name, error] :
       {std::pair{"L", estimate.l}, {"R", estimate.r}, {"C", estimate.c}}) {
    if (error > 0) parts.push_back(fmt::format("{} {:.2f} %", name, 100 * error));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

/// The next mesh, refined less where that keeps it within `mesh.max_unknowns`.
std::optional<Mesh> refine_within_limit(const Model& model, const Discretisation& d,
                                        const std::vector<Goal>& goals) {
  const double most_tets = static_cast<double>(model.mesh.max_unknowns) * d.topology.tet_count() /
                           static_cast<double>(d.unknowns());
  for (const double effort : {1.0, 0.6, 0.3}) {
    Mesh finer = refine(d, goals, effort);
    const auto tets = static_cast<double>(finer.tetrahedra.size());
    if (tets > 1.5 * most_tets) continue;
    if (tets < 0.4 * most_tets ||
        Discretisation(model, d.skin, finer, d.boundary).unknowns() <= model.mesh.max_unknowns)
      return finer;
  }
  return std::nullopt;
}

/// Whether a goal of perfect conductors is so far off that one refinement will not meet it.
bool is_far_off(const std::vector<Goal>& goals) {
  return std::ranges::any_of(
      goals, [](const Goal& goal) { return goal.is_static && goal.error > 3 * goal.allowed; });
}

/// The passes of one adaptation. Those that cannot be the last are previews: they solve for perfect
/// conductors, which need much the same mesh and cost a quarter.
class Passes {
 public:
  Passes(const Model& model, const SkinModel& skin, OuterBoundary boundary, StageClock& clock)
      : model_(model), perfect_(model), skin_(skin), boundary_(boundary), clock_(clock) {
    perfect_.conductors = Conductors::pec;
  }

  void solve(Mesh mesh, bool preview) {
    const bool at_rest = preview && !resonates_near_band(*result.solution);
    is_preview = preview && (model_.conductors == Conductors::lossy || at_rest);
    goals.clear();
    result.solution.reset();
    clock_.tell(fmt::format("solving on {} tetrahedra", mesh.tetrahedra.size()));
    clock_.start("static fields");
    result.solution = std::make_unique<Quasistatic>(is_preview ? perfect_ : model_, skin_,
                                                    std::move(mesh), boundary_, clock_,
                                                    at_rest ? Charges::at_rest : Charges::moving);
    clock_.start("error estimate");
    goals = assess(*result.solution);
    result.estimate = estimate_of(*result.solution, goals);
    ++result.passes;
  }

  /// Drops the last mesh, for which memory ran out, and solves on the finest that fits.
  void fall_back(std::vector<Mesh>& meshes) {
    while (true) {
      if (meshes.size() > 1) meshes.pop_back();
      try {
        return solve(meshes.back(), false);
      } catch (const OutOfMemory&) {
        if (meshes.size() == 1) throw;
      }
    }
  }

  Adapted result;
  std::vector<Goal> goals;
  bool is_preview = false;

 private:
  const Model& model_;
  Model perfect_;
  const SkinModel& skin_;
  OuterBoundary boundary_;
  StageClock& clock_;
};

}  // namespace

Adapted adapt(const Model& model, const SkinModel& skin, Mesh mesh, OuterBoundary boundary,
              StageClock& clock) {
  Passes passes(model, skin, boundary, clock);
  Adapted& result = passes.result;
  const std::vector<Goal>& goals = passes.goals;
  std::vector<Mesh> meshes{std::move(mesh)};
  passes.solve(meshes.back(), false);
  std::string obstacle;
  while (passes.is_preview || (model.mesh.adapt && !is_met(goals) && obstacle.empty())) {
    clock.tell("estimated error: " + describe(result.estimate));
    clock.start("refinement");
    try {
      if (is_met(goals) || !obstacle.empty()) {
        passes.solve(meshes.back(), false);
      } else if (result.passes >= most_passes) {
        obstacle =
            fmt::format("after {} passes. Look for a gap or a contact of no width", most_passes);
      } else if (std::optional<Mesh> finer =
                     refine_within_limit(model, result.solution->d, goals)) {
        passes.solve(meshes.emplace_back(std::move(*finer)), is_far_off(goals));
      } else {
        obstacle = fmt::format("at the limit of {} unknowns. Raise `mesh.max_unknowns` to go on",
                               model.mesh.max_unknowns);
      }
    } catch (const OutOfMemory& shortage) {
      obstacle = fmt::format("because {}. Use a machine with more memory", shortage.what());
      passes.fall_back(meshes);
    }
  }
  if (!is_met(goals)) {
    result.warnings.push_back(fmt::format(
        "the accuracy of {:g} % was not reached; the estimated error is {}. Refinement {}.",
        100 * model.accuracy, describe(result.estimate),
        model.mesh.adapt ? "stopped " + obstacle : "is off (`mesh.adapt`)"));
  }
  return std::move(result);
}

}  // namespace stray
