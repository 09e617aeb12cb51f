#include "physics/adaptation.h"

#include <fmt/format.h>

#include "linalg/memory.h"
#include "physics/constants.h"
#include "physics/refinement.h"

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
std::optional<Mesh> refine_within_limit(const Discretisation& d, const std::vector<Goal>& goals) {
  const double most_tets = static_cast<double>(d.model.mesh.max_unknowns) * d.topology.tet_count() /
                           static_cast<double>(d.unknowns());
  for (const double effort : {1.0, 0.6, 0.3}) {
    Mesh finer = refine(d, goals, effort);
    const auto tets = static_cast<double>(finer.tetrahedra.size());
    if (tets > 1.5 * most_tets) continue;
    if (tets < 0.4 * most_tets ||
        Discretisation(d.model, d.skin, finer, d.wall).unknowns() <= d.model.mesh.max_unknowns)
      return finer;
  }
  return std::nullopt;
}

}  // namespace

Adapted adapt(const Model& model, const SkinModel& skin, Mesh mesh, Wall wall, StageClock& clock) {
  Adapted result;
  std::vector<Goal> goals;
  const auto solve_on = [&](Mesh next) {
    goals.clear();
    result.solution.reset();
    clock.tell(fmt::format("solving on {} tetrahedra", next.tetrahedra.size()));
    clock.start("static fields");
    result.solution = std::make_unique<Quasistatic>(model, skin, std::move(next), wall, clock);
    clock.start("error estimate");
    goals = assess(*result.solution);
    result.estimate = estimate_of(*result.solution, goals);
    ++result.passes;
    if (getenv("STRAY_TRACE")) {
      auto& q = result.solution;
      double total = 0;
      for (auto& e : clock.stop()) total += e.second;
      fmt::print(stderr, "pass {} tets {} unknowns {} t {:.1f}\n  ", result.passes,
                 q->d.topology.tet_count(), q->d.unknowns(), total);
      for (auto& g : goals) fmt::print(stderr, "{}: {:.2f}  ", g.name, 100 * g.error);
      fmt::print(stderr, "\n@ [");
      auto dump = [](const Matrix& m) {
        fmt::print(stderr, "[");
        for (double x : m.reshaped()) fmt::print(stderr, "{},", x);
        fmt::print(stderr, "],");
      };
      if (q->darwin)
        dump(q->darwin->statics().maxwell_capacitance());
      else
        for (double f : model.frequencies) {
          dump(q->impedance(f).real());
          dump(q->impedance(f).imag() / (2 * pi * f));
        }
      fmt::print(stderr, "]\n");
    }
  };

  solve_on(mesh);
  std::string obstacle;
  while (model.mesh.adapt && !is_met(goals) && obstacle.empty()) {
    clock.tell("estimated error: " + describe(result.estimate));
    clock.start("refinement");
    if (result.passes == most_passes) {
      obstacle =
          fmt::format("after {} passes. Look for a gap or a contact of no width", most_passes);
    } else if (std::optional<Mesh> finer = refine_within_limit(result.solution->d, goals)) {
      try {
        solve_on(*finer);
        mesh = std::move(*finer);
      } catch (const OutOfMemory& shortage) {
        obstacle = fmt::format("because {}. Use a machine with more memory", shortage.what());
        solve_on(mesh);
      }
    } else {
      obstacle = fmt::format("at the limit of {} unknowns. Raise `mesh.max_unknowns` to go on",
                             model.mesh.max_unknowns);
    }
  }
  if (!is_met(goals)) {
    result.warnings.push_back(fmt::format(
        "the accuracy of {:g} % was not reached; the estimated error is {}. Refinement {}.",
        100 * model.accuracy, describe(result.estimate),
        model.mesh.adapt ? "stopped " + obstacle : "is off (`mesh.adapt`)"));
  }
  return result;
}

}  // namespace stray
