#include "fem/engine.h"

#include <fmt/format.h>

#include "fem/adapt/refinement.h"
#include "fem/domain/materials.h"
#include "fem/mesh/quarter_point.h"
#include "fem/pass_solution.h"
#include "fem/solids.h"
#include "stray/error.h"

namespace stray::fem {
namespace {

bool is_met(const std::vector<ErrorTarget>& targets) {
  return std::ranges::all_of(targets, [](const ErrorTarget& t) { return t.error <= t.allowed; });
}

/// Whether a target is so far off that one refinement will not meet it. The factors are chosen.
bool is_far_off(const std::vector<ErrorTarget>& targets, bool is_static) {
  return std::ranges::any_of(targets, [&](const ErrorTarget& t) {
    return t.is_static == is_static && t.error > (is_static ? 3 : 4) * t.allowed;
  });
}

/// A mesh with its middle nodes still in the middle of their edges, as refinement needs it.
struct PlainMesh {
  PlainMesh(const Problem& problem, const Mesh& mesh)
      : topology(mesh), metal(problem, topology), sharp(topology, metal.surface) {}

  Topology topology;
  MetalPieces metal;
  SharpEdges sharp;
};

/// A preview solves for perfect conductors, which need much the same mesh and cost a quarter. A
/// rough pass has a rough sweep.
class Tetrahedra final : public Discretisation {
 public:
  Tetrahedra(const Problem& problem, StageClock& clock)
      : problem_(problem),
        perfect_(problem),
        clock_(clock),
        boundary_(problem.boundary.kind == BoundaryKind::magnetic ? OuterBoundary::magnetic
                                                                  : OuterBoundary::electric),
        meshes_{first_mesh(problem, Air::meshed, clock)} {
    const MetalPieces& metal = plain_.emplace(problem, meshes_.front()).metal;
    topology_ = lay_out_branches(metal.names, metal.of_terminal, problem.physics,
                                 boundary_ == OuterBoundary::electric);
    skin_.emplace(problem, plain_->topology);
    perfect_.conductors = Conductors::pec;
    for (Body& body : perfect_.bodies) body.material = without_core_losses(body.material);
  }

  TerminalTopology topology() const override { return topology_; }

  Pass solve(const Goals& goals, Fidelity fidelity) override {
    const bool is_draft = fidelity == Fidelity::draft;
    if (!solved_ || is_preview_) solve_statics(is_draft && wants_preview_);
    const bool may_be_last = is_met(targets_) && !is_far_off_in_sweep_;
    solve_sweep(!is_draft || may_be_last ? Sweep::exact : Sweep::rough);
    if (solved_->sweep == Sweep::rough && is_met(targets_)) solve_sweep(Sweep::exact);
    if (!is_preview_) is_far_off_in_sweep_ = is_far_off(targets_, false);

    const CoreFitErrors fits = core_fit_errors(problem_);
    const ErrorEstimate of_tables{fits.l, fits.r};
    const PassErrors errors = errors_of(*solved_, targets_);
    estimate_ = in_quadrature(errors.estimate, of_tables);
    const ErrorEstimate model_error = in_quadrature(errors.model_error, of_tables);
    make_room_for(model_error);
    return {is_preview_                      ? Pass::Grade::preview
            : solved_->sweep == Sweep::rough ? Pass::Grade::rough
                                             : Pass::Grade::exact,
            estimate_, model_error, is_met(targets_), needs_no_further_solve(problem_, goals)};
  }

  /// It refines less where that keeps the mesh within `mesh.max_unknowns`.
  Refinement refine() override {
    const MeshedProblem& meshed = solved_->d;
    const long budget = problem_.mesh.max_unknowns;
    const double most_tets = static_cast<double>(budget) * meshed.topology.tet_count() /
                             static_cast<double>(meshed.unknowns());
    for (const double effort : {1.0, 0.6, 0.3}) {
      Mesh finer = stray::refine(plain_->topology, plain_->sharp, targets_, effort);
      const auto tets = static_cast<double>(finer.tetrahedra.size());
      if (tets > 1.5 * most_tets ||
          (tets >= 0.4 * most_tets &&
           MeshedProblem(problem_, *skin_, finer, boundary_).unknowns() > budget))
        continue;
      wants_preview_ = is_far_off(targets_, true);
      resonates_ = resonates_near_band(*solved_);
      release();
      plain_.emplace(problem_, meshes_.emplace_back(std::move(finer)));
      return Refinement::refined;
    }
    return Refinement::over_budget;
  }

  void return_to(int step) override {
    release();
    meshes_.resize(step + 1);
    plain_.emplace(problem_, meshes_.back());
  }

  Solution finish(const Goals& goals) override {
    Solution solution = solution_of(solved_, goals, clock_);
    solution.error_estimate = estimate_;
    const std::vector<std::string>& of_mesher = meshes_.front().warnings;
    solution.warnings.insert(solution.warnings.begin(), of_mesher.begin(), of_mesher.end());
    return solution;
  }

 private:
  void release() {
    targets_.clear();
    solved_.reset();
  }

  /// The last mesh, with the quarter-point elements that follow the field at sharp edges.
  Mesh drawn_mesh() const {
    // Linear elements could no longer hold a uniform field.
    if (problem_.mesh.order == 1) return meshes_.back();
    return drawn_to_sharp_edges(plain_->topology, plain_->sharp);
  }

  void solve_statics(bool may_preview) {
    const bool at_rest = may_preview && !resonates_;
    is_preview_ = may_preview && (needs_sweep(problem_) || at_rest);
    release();
    clock_.tell(fmt::format("solving on {} tetrahedra", meshes_.back().tetrahedra.size()));
    clock_.start("static fields");
    solved_ = std::make_unique<Quasistatic>(is_preview_ ? perfect_ : problem_, *skin_, drawn_mesh(),
                                            boundary_, clock_,
                                            at_rest ? Charges::at_rest : Charges::moving);
    clock_.start("error estimate");
    targets_ = static_targets(*solved_);
    static_count_ = std::ssize(targets_);
  }

  void solve_sweep(Sweep wanted) {
    targets_.erase(targets_.begin() + static_count_, targets_.end());
    solved_->solve_sweep(wanted, clock_);
    clock_.start("error estimate");
    std::ranges::move(targets_of_sweep(*solved_), std::back_inserter(targets_));
  }

  /// Tightens the targets where they are met, but the model error takes the sum past `accuracy`.
  void make_room_for(const ErrorEstimate& model_error) {
    // Chosen: beside a larger model error, the mesh would have to be far finer.
    constexpr double model_share = 0.7, tightened = 0.7;
    if (!is_met(targets_) || is_within(estimate_, problem_.accuracy) ||
        !is_within(model_error, model_share * problem_.accuracy))
      return;
    for (ErrorTarget& target : targets_) target.allowed *= tightened;
  }

  const Problem& problem_;
  Problem perfect_;
  StageClock& clock_;
  OuterBoundary boundary_;
  std::vector<Mesh> meshes_;
  std::optional<PlainMesh> plain_;  ///< the last one
  TerminalTopology topology_;
  std::optional<SkinModel> skin_;

  std::unique_ptr<Quasistatic> solved_;
  std::vector<ErrorTarget> targets_;  ///< the static ones, and then those of the sweep
  std::ptrdiff_t static_count_ = 0;
  ErrorEstimate estimate_;
  bool is_preview_ = false;

  // What earlier passes found.
  bool wants_preview_ = false, resonates_ = false, is_far_off_in_sweep_ = false;
};

Assessment assess(const Problem& problem) {
  return {problem.board ? Assessment::Fit::none : Assessment::Fit::good};
}

std::unique_ptr<Discretisation> discretise(Problem& problem, bool /*may_decline*/,
                                           StageClock& clock) {
  if (top_frequency(problem) > 1e13)
    throw InputError(problem.file.string() +
                     ": frequencies: this model needs the finite elements, which end at 10 THz. "
                     "Lower the highest frequency; for perfect metal, use `conductors: pec`.");
  restate_as_solids(problem);
  return std::make_unique<Tetrahedra>(problem, clock);
}

}  // namespace

Engine engine() {
  return {Method::fem,
          "finite elements",
          "curved faces, skin effect and core materials",
          "set a larger `mesh.size` or `mesh: {order: 1}`, leave out small features",
          assess,
          discretise};
}

}  // namespace stray::fem
