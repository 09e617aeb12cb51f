#include "surface/engine.h"

#include <fmt/core.h>

#include "driver/validity.h"
#include "fem/solids.h"
#include "peec/kernels/filament_kernel.h"
#include "peec/scope.h"
#include "stray/text.h"
#include "surface/edge_refinement.h"
#include "surface/surface_fields.h"
#include "surface/surface_sensitivity.h"

namespace stray::surface {
namespace {

/// No mesh may have more, unless `mesh.max_unknowns` is raised.
constexpr double triangles_in_default_budget = 300e3;

/// A current on the faces cannot pass from one closed surface of a conductor to another.
void require_one_surface_each(const Shell& shell) {
  DisjointSets surfaces(shell.topology.edge_count());
  for (int t = 0; t < shell.metal_size(); ++t) {
    for (const int k : {1, 2}) surfaces.join(shell.edges[t][0], shell.edges[t][k]);
  }
  std::vector<int> first_surfaces(shell.metal.count(), -1);
  for (int t = 0; t < shell.metal_size(); ++t) {
    int& first = first_surfaces[shell.metal.of_vertex[shell.triangles[t][0]]];
    if (first < 0) first = surfaces.find(shell.edges[t][0]);
    if (first == surfaces.find(shell.edges[t][0])) continue;
    const Body& body = shell.problem.bodies[shell.body(t)];
    throw Declined(body.place, "the body " + quote(body.name) +
                                   " has a closed cavity, or joins other metal only in a point");
  }
}

/// A rough pass has only the static fields, from which the mesh's error follows.
class Surfaces final : public Discretisation {
 public:
  Surfaces(const Problem& problem, bool may_decline, StageClock& clock)
      : problem_(problem),
        may_decline_(may_decline),
        clock_(clock),
        meshes_{without_idle_bodies(problem, fem::first_mesh(problem, Air::left_out, clock))} {
    const MetalPieces& metal = shell_.emplace(problem, meshes_.back()).metal;
    require_one_surface_each(*shell_);
    topology_ = lay_out_branches(metal.names, metal.of_terminal, problem.physics, true);
  }

  TerminalTopology topology() const override { return topology_; }

  Pass solve(const Goals& goals, Fidelity fidelity) override {
    if (may_decline_ && goals.fields == Goals::FieldKind::volume)
      throw Declined(problem_.file.string(), "only they have fields in the air for `--fields`");
    if (!pass_) solve_statics();
    if (!pass_->has_band() && (is_converged() || fidelity == Fidelity::final)) {
      pass_->solve_band(errors_.inner_inductance, clock_);
      model_error_ = pass_->model_error();
    }
    return {pass_->has_band() ? Pass::Grade::exact : Pass::Grade::rough, estimate(), model_error_,
            is_converged()};
  }

  /// It refines less where that keeps the mesh within `mesh.max_unknowns`.
  Refinement refine() override {
    const double budget = triangles_in_default_budget * budget_share(problem_);
    for (const double effort : {1.0, 0.6, 0.3}) {
      Mesh finer = refined(*shell_, errors_.targets, allowed(), effort);
      if (Shell(problem_, finer).size() > budget) continue;
      meshes_.push_back(std::move(finer));
      return_to(static_cast<int>(meshes_.size()) - 1);
      return Refinement::refined;
    }
    return Refinement::over_budget;
  }

  void return_to(int step) override {
    pass_.reset();
    meshes_.resize(step + 1);
    shell_.emplace(problem_, meshes_.back());
  }

  Solution finish(const Goals& goals) override {
    const SurfacePass& pass = *pass_;
    clock_.start("sweep");
    Solution solution = pass.values();
    solution.error_estimate = estimate();
    const Mesh& first = meshes_.front();
    solution.warnings.insert(solution.warnings.begin(), first.warnings.begin(),
                             first.warnings.end());
    if (const auto large = electrically_large(problem_, 2 * first.model_radius))
      solution.warnings.push_back(*large);
    const double frequency = peec::field_frequency(problem_, solution);
    if (goals.fields != Goals::FieldKind::none) {
      clock_.start("fields");
      solution.fields =
          surface_fields(pass, frequency, goals.field_currents(pass.impedance(frequency)),
                         goals.fields == Goals::FieldKind::volume);
    }
    add_field_maps(pass, goals.wiring, solution);
    if (goals.sensitivities) {
      clock_.start("sensitivity");
      const ComplexMatrix currents = goals.lumped_currents(solution, frequency);
      if (solution.fields) add_shape_gradients(pass, currents, *solution.fields);
      solution.sensitivities = sensitivities_of(pass, frequency, currents, solution.warnings);
    }
    solution.statistics = {pass.circuit->unknowns() + (pass.capacitance ? shell_->size() : 0),
                           {{"triangles", shell_->size()},
                            {"tetrahedra", shell_->topology.tet_count()},
                            {"basis", pass.multiport->basis_size()}},
                           {{"matrix_bytes", pass.single_layer.bytes()}}};
    return solution;
  }

 private:
  void solve_statics() {
    clock_.tell(fmt::format("solving on {} triangles", shell_->size()));
    pass_.emplace(*shell_, topology_, clock_);
    clock_.start("error estimate");
    errors_ = mesh_errors(*pass_);
    if (meshes_.size() == 1) model_error_ = pass_->model_error();
  }

  /// A sweep that its basis could not resolve leaves its own error.
  ErrorEstimate estimate() const {
    const double unresolved = pass_->multiport->shortfall();
    return in_quadrature(in_quadrature(errors_.worst(), model_error_),
                         {unresolved, pass_->direct ? unresolved : 0});
  }

  /// What the mesh may add to the model error. Until the band is solved, that is taken to be as
  /// large as it usually is. Beside one that is larger still, no mesh would be fine enough.
  ErrorEstimate allowed() const {
    constexpr double usual_share = 0.58, least_share = 0.4;
    const auto room = [&](double whole, double of_model, bool has_skin) {
      const double share =
          std::max(of_model / whole, has_skin && !pass_->has_band() ? usual_share : 0);
      return whole * std::sqrt(std::max(1 - share * share, least_share * least_share));
    };
    const bool has_skin = pass_->direct.has_value();
    return {room(problem_.accuracy, model_error_.l, has_skin),
            room(resistance_allowance * problem_.accuracy, model_error_.r, has_skin),
            room(problem_.accuracy, model_error_.c, false)};
  }

  bool is_converged() const {
    const ErrorEstimate worst = errors_.worst(), most = allowed();
    return worst.l <= most.l && worst.r <= most.r && worst.c <= most.c;
  }

  const Problem& problem_;
  bool may_decline_;
  StageClock& clock_;
  std::vector<Mesh> meshes_;
  std::optional<Shell> shell_;  ///< of the last one
  TerminalTopology topology_;
  std::optional<SurfacePass> pass_;
  MeshErrors errors_;
  ErrorEstimate model_error_;
};

Assessment assess(const Problem& problem) {
  if (problem.board) return {};
  if (const auto obstacle = peec::obstacle_to_integrals(problem))
    return {Assessment::Fit::none, obstacle->what(), obstacle->place};
  if (problem.conductors == Conductors::lossy && problem.method == Method::automatic &&
      resistance_allowance * problem.accuracy < least_loss_error)
    return {Assessment::Fit::poor,
            "the skin effect must be more accurate than surface triangles give it"};
  return assess_bodies(problem, "surface triangles describe the solids without a mesh in the air");
}

std::unique_ptr<Discretisation> discretise(Problem& problem, bool may_decline, StageClock& clock) {
  fem::restate_as_solids(problem);
  return std::make_unique<Surfaces>(problem, may_decline, clock);
}

}  // namespace

void serve_once() {
  peec::SharedMatrix::serve_once([](const std::string& bytes) {
    std::unique_ptr<peec::Kernel> kernel = SingleLayer::deserialised(bytes);
    return kernel ? std::move(kernel) : peec::FilamentKernel::deserialised(bytes);
  });
}

Engine engine() {
  return {Method::surface,
          "surface triangles",
          "curved faces and the onset of the skin effect",
          "leave out small features",
          assess,
          discretise};
}

}  // namespace stray::surface
