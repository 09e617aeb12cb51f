#include "solvers/fem/adapt/adaptation.h"

#include <fmt/format.h>

#include "platform/memory.h"
#include "solution/validity.h"
#include "solvers/fem/adapt/refinement.h"
#include "solvers/fem/domain/materials.h"
#include "solvers/fem/mesh/edge_elements.h"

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
std::optional<Mesh> refine_within_limit(const Model& model, const Topology& plain,
                                        const Discretisation& d, const std::vector<Goal>& goals) {
  const double most_tets = static_cast<double>(model.mesh.max_unknowns) * d.topology.tet_count() /
                           static_cast<double>(d.unknowns());
  for (const double effort : {1.0, 0.6, 0.3}) {
    Mesh finer = refine(plain, d, goals, effort);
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

bool is_far_off_in_sweep(const std::vector<Goal>& goals) {
  return std::ranges::any_of(
      goals, [](const Goal& goal) { return !goal.is_static && goal.error > 4 * goal.allowed; });
}

struct Stopped {
  std::string reason;
};

/// While it lives, the clock's checkpoints throw Stopped once there is a reason.
class Stoppable {
 public:
  Stoppable(StageClock& clock, const EarlyEnd& early_end) : clock_(clock) {
    clock.checkpoint = [&early_end] {
      if (auto reason = early_end.reason_to_stop()) throw Stopped{std::move(*reason)};
    };
  }
  Stoppable(const Stoppable&) = delete;
  Stoppable& operator=(const Stoppable&) = delete;
  ~Stoppable() {
    clock_.checkpoint = [] {};
  }

 private:
  StageClock& clock_;
};

/// A `preview` solves for perfect conductors, which need much the same mesh and cost a quarter. A
/// `full` pass makes do with a rough sweep where it cannot be the last.
enum class Pass { preview, full, last };

/// The passes of one adaptation.
class Passes {
 public:
  Passes(const Model& model, const SkinModel& skin, OuterBoundary boundary, StageClock& clock,
         const EarlyEnd& early_end)
      : model_(model),
        perfect_(model),
        skin_(skin),
        boundary_(boundary),
        clock_(clock),
        early_end_(early_end) {
    perfect_.conductors = Conductors::pec;
    for (Body& body : perfect_.bodies) body.material = without_core_losses(body.material);
  }

  Adapted run(Mesh mesh) && {
    meshes_.push_back(std::move(mesh));
    solve(model_.mesh.adapt ? Pass::full : Pass::last);
    std::string ending = model_.mesh.adapt ? "" : "is off (`mesh.adapt`)";
    try {
      // Asked at once, since that tells the caller of the finished pass.
      early_end_.reason_to_stop();
      const Stoppable stoppable(clock_, early_end_);
      while (!is_final() || (!is_met(goals_) && ending.empty())) {
        clock_.tell("estimated error: " + describe(result_.estimate));
        go_on(ending);
      }
    } catch (const Stopped& stopped) {
      return_to_finished();
      ending = "stopped " + stopped.reason;
    }
    if (!ending.empty() && !is_met(goals_))
      result_.warnings.push_back(accuracy_missed(model_, describe(result_.estimate), ending));
    return std::move(result_);
  }

 private:
  /// The last pass that was no preview.
  struct Finished {
    size_t meshes;
    ErrorEstimate estimate;
    std::vector<Goal> goals;  ///< only their errors
    bool is_kept = false;
  };

  bool is_final() const { return !is_preview_ && result_.solution->sweep == Sweep::exact; }

  void go_on(std::string& ending) {
    try {
      clock_.start("refinement");
      if (is_met(goals_) || !ending.empty()) {
        keep();
        solve(Pass::last);
      } else if (result_.passes >= most_passes) {
        ending = fmt::format("stopped after {} passes. Look for a gap or a contact of no width",
                             most_passes);
      } else if (std::optional<Mesh> finer = refine_within_limit(model_, Topology(meshes_.back()),
                                                                 result_.solution->d, goals_)) {
        keep();
        meshes_.push_back(std::move(*finer));
        solve(is_far_off(goals_) ? Pass::preview : Pass::full);
      } else {
        ending =
            fmt::format("stopped at the limit of {} unknowns. Raise `mesh.max_unknowns` to go on",
                        model_.mesh.max_unknowns);
      }
    } catch (const OutOfMemory& shortage) {
      ending = fmt::format("stopped because {}. Use a machine with more memory", shortage.what());
      fall_back();
    }
  }

  Mesh drawn(const Mesh& mesh) const {
    // Linear elements could no longer hold an even field.
    if (model_.mesh.order == 1) return mesh;
    const Topology plain(mesh);
    return drawn_to_sharp_edges(plain, SharpEdges(plain, MetalPieces(model_, plain).surface));
  }

  void keep() {
    if (is_preview_ || !early_end_.keep) return;
    early_end_.keep(*result_.solution);
    finished_.is_kept = true;
  }

  /// On the last mesh.
  void solve(Pass kind) {
    const bool at_rest = kind == Pass::preview && !resonates_near_band(*result_.solution);
    const bool is_far = is_far_off_in_sweep(finished_.goals);
    is_preview_ = kind == Pass::preview && (needs_sweep(model_) || at_rest);
    is_whole_ = false;
    goals_.clear();
    result_.solution.reset();
    clock_.tell(fmt::format("solving on {} tetrahedra", meshes_.back().tetrahedra.size()));
    clock_.start("static fields");
    result_.solution = std::make_unique<Quasistatic>(
        is_preview_ ? perfect_ : model_, skin_, drawn(meshes_.back()), boundary_, clock_,
        at_rest ? Charges::at_rest : Charges::moving, Sweep::none);
    Quasistatic& q = *result_.solution;
    clock_.start("error estimate");
    goals_ = static_goals(q);
    const auto statics = std::ssize(goals_);
    const auto sweep = [&](Sweep wanted) {
      goals_.erase(goals_.begin() + statics, goals_.end());
      q.solve_sweep(wanted, clock_);
      clock_.start("error estimate");
      std::ranges::move(goals_of_sweep(q), std::back_inserter(goals_));
    };
    sweep(kind == Pass::last || (is_met(goals_) && !is_far) ? Sweep::exact : Sweep::rough);
    if (q.sweep == Sweep::rough && is_met(goals_)) sweep(Sweep::exact);
    result_.estimate = estimate_of(q, goals_);
    ++result_.passes;
    is_whole_ = true;
    if (is_preview_) return;
    finished_ = {meshes_.size(), result_.estimate};
    for (const Goal& goal : goals_)
      finished_.goals.push_back({goal.kind, goal.error, goal.allowed, {}, nullptr, goal.is_static});
  }

  /// Drops the last mesh, for which memory ran out, and solves on the finest that fits.
  void fall_back() {
    while (true) {
      if (meshes_.size() > 1) meshes_.pop_back();
      try {
        return solve(Pass::last);
      } catch (const OutOfMemory&) {
        if (meshes_.size() == 1) throw;
      }
    }
  }

  void return_to_finished() {
    if (is_whole_ && !is_preview_) return;
    if (finished_.is_kept) {
      result_.solution.reset();
      result_.estimate = finished_.estimate, goals_ = finished_.goals;
      return;
    }
    meshes_.resize(std::min(meshes_.size(), finished_.meshes));
    solve(Pass::last);
  }

  const Model& model_;
  Model perfect_;
  const SkinModel& skin_;
  OuterBoundary boundary_;
  StageClock& clock_;
  const EarlyEnd& early_end_;
  std::vector<Mesh> meshes_;
  Adapted result_;
  std::vector<Goal> goals_;
  Finished finished_{};
  bool is_preview_ = false, is_whole_ = false;
};

}  // namespace

Adapted adapt(const Model& model, const SkinModel& skin, Mesh mesh, OuterBoundary boundary,
              StageClock& clock, const EarlyEnd& early_end) {
  return Passes(model, skin, boundary, clock, early_end).run(std::move(mesh));
}

}  // namespace stray
