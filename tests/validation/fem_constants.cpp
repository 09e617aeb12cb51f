// Fits the finite elements' constants again from the solver's own results, and prints each beside
// its value in the source. Build the target `fem_constants` and run it; it takes a few minutes.
//
// Each model is solved on a sequence of adaptively refined meshes. The finest is the reference for
// the others, except where there is an exact value.
#include <fmt/format.h>

#include "fem/adapt/error_indicator.h"
#include "fem/adapt/refinement.h"
#include "fem/direct/direct.h"
#include "fem/mesh/quarter_point.h"
#include "geometry/mesher.h"
#include "input/read_model.h"
#include "problem/constants.h"

using namespace stray;

namespace {

const std::string cube = R"(units: m
conductors: pec
bodies: {cube: {material: copper, box: [0, 0, 0, 1, 1, 1]}}
terminals: {a: {body: cube}}
ports: {p: [a, ref]}
frequencies: [1e3]
)";

const std::string bar = R"(units: mm
physics: mqs
bodies: {bar: {material: copper, box: [0, -1, -0.25, 10, 1, 0.25]}}
terminals: {a: {at: [0, 0, 0]}, b: {at: [10, 0, 0]}}
frequencies: [1e8]
)";

const std::string wire = R"(units: mm
physics: mqs
bodies: {wire: {material: copper, cylinder: {from: [0, 0, 0], to: [12, 0, 0], radius: 1}}}
terminals: {a: {at: [0, 0, 0]}, b: {at: [12, 0, 0]}}
frequencies: [1e6]
)";

/// A result on one mesh, and the estimate of its relative error.
struct Reading {
  double value, estimate;
};
using Readings = std::vector<Reading>;

struct Study {
  Study(const std::string& model, const std::vector<std::string>& overrides = {})
      : problem(parse_model(model, "constants.yaml", overrides)),
        meshes{mesh_model(problem)},
        skin(problem, Topology(meshes[0])) {}

  std::unique_ptr<Quasistatic> solve(const Mesh& mesh, double pull = edge_pull) {
    const Topology plain(mesh);
    const SharpEdges sharp(plain, MetalPieces(problem, plain).surface);
    return std::make_unique<Quasistatic>(
        problem, skin, drawn_to_sharp_edges(plain, sharp, problem.mesh.order > 1 ? pull : 0),
        OuterBoundary::electric, clock, Charges::at_rest);
  }

  /// Solves on `count` meshes. Each refinement aims at less than half of each error.
  void adapt(size_t count, const std::function<void(const Quasistatic&)>& read) {
    while (true) {
      const auto q = solve(meshes.back());
      q->solve_sweep(Sweep::rough, clock);
      read(*q);
      if (meshes.size() == count) return;
      std::vector<ErrorTarget> targets = static_targets(*q);
      std::ranges::move(targets_of_sweep(*q), std::back_inserter(targets));
      for (ErrorTarget& target : targets)
        target.allowed = std::max(0.4 * target.error, 0.03 * target.allowed);
      const Topology plain(meshes.back());
      meshes.push_back(refine(plain, SharpEdges(plain, q->d.metal.surface), targets, 1));
    }
  }

  double resistance(const Mesh& mesh, double frequency) {
    return direct_mqs(*solve(mesh), frequency)(0, 0).real();
  }

  /// On the finest mesh, with the skin depth resolved in the volume.
  double resolved_resistance(double frequency) {
    const SkinModel joined = skin;
    for (SkinGroup& group : skin.groups) group.crossover_start = group.crossover_end = HUGE_VAL;
    const double r = resistance(meshes.back(), frequency);
    skin = joined;
    return r;
  }

  Problem problem;
  std::vector<Mesh> meshes;
  SkinModel skin;
  StageClock clock;
};

void report(const std::string& name, double in_source, double fitted) {
  fmt::print("| `{}` | {:.3g} | {:.3g} |\n", name, in_source, fitted);
  std::fflush(stdout);
}

/// The root mean square of the true error over the estimated one: the inverse effectivity index.
double true_over_estimated(std::span<const Reading> readings, double reference) {
  double sum = 0;
  for (const auto& [value, estimate] : readings)
    sum += std::pow((value / reference - 1) / estimate, 2);
  return std::sqrt(sum / static_cast<double>(readings.size()));
}

double against_finest(const Readings& readings) {
  return true_over_estimated(std::span(readings).first(2), readings.back().value);
}

Reading resistance_at(const Quasistatic& q, double frequency) {
  const double r = q.impedance(frequency)(0, 0).real();
  const Block field = q.multiport->field(frequency, ComplexMatrix::Ones(1, 1));
  return {r, magnetic_error(q, frequency, Matrix::Ones(1, 1), field).resistance.total(0, 0) / r};
}

void fit_potential_constants() {
  constexpr double unit_cube = 0.6606781 * 4 * pi * eps0;  // Hwang and Mascagni
  for (const int order : {1, 2, 3}) {
    Readings readings;
    Study(cube, {fmt::format("mesh.order={}", order)}).adapt(2, [&](const Quasistatic& q) {
      readings.push_back(
          {q.darwin->statics().maxwell_capacitance()(0, 0), static_targets(q).front().error});
    });
    const double constant = indicator::potential[order - 1];
    report(fmt::format("indicator::potential[{}]", order - 1), constant,
           constant * true_over_estimated(readings, unit_cube));
  }
}

void fit_magnetic_constants_and_pull() {
  std::array<Readings, 3> readings;
  for (const int order : {1, 2, 3}) {
    Study(bar, {"conductors=pec", fmt::format("mesh.order={}", order)})
        .adapt(order == 2 ? 4 : 2, [&](const Quasistatic& q) {
          readings[order - 1].push_back(
              {q.multiport->l_pec()(0, 0), static_targets(q).front().error});
        });
  }
  // L converges from below.
  const double reference = readings[1].back().value * (1 + readings[1].back().estimate);
  for (int k = 0; k < 3; ++k)
    report(
        fmt::format("indicator::magnetic[{}]", k), indicator::magnetic[k],
        indicator::magnetic[k] * true_over_estimated(std::span(readings[k]).first(2), reference));

  // The smallest pull that gives nine tenths of the best gain on the first mesh.
  Study study(bar, {"conductors=pec"});
  constexpr double step = 0.02;
  std::vector<double> inductances;
  for (int k = 0; k <= 12; ++k)
    inductances.push_back(study.solve(study.meshes[0], k * step)->multiport->l_pec()(0, 0));
  const double enough = std::lerp(inductances[0], std::ranges::max(inductances), 0.9);
  const auto first = std::ranges::find_if(inductances, [&](double l) { return l >= enough; });
  report("edge_pull", edge_pull, step * static_cast<double>(first - inductances.begin()));
}

/// Returns the factor by which `lossy_share_in_metal` changes.
double fit_on_wire() {
  Study study(wire);
  const SkinGroup group = study.skin.groups.front();
  Readings readings;
  study.adapt(
      4, [&](const Quasistatic& q) { readings.push_back(resistance_at(q, group.thin_skin_from)); });
  report("indicator::lossy_share_in_metal", indicator::lossy_share_in_metal,
         indicator::lossy_share_in_metal * against_finest(readings));
  report("skin_model_error", skin_model_error,
         std::abs(study.resistance(study.meshes.back(), group.crossover_end) /
                      study.resolved_resistance(group.crossover_end) -
                  1));
  return against_finest(readings);
}

void fit_on_bar(double change_in_metal) {
  Study study(bar);
  const SkinModel fitted = study.skin;
  const SkinGroup& group = fitted.groups.front();
  const double top = top_frequency(study.problem);
  Readings in_volume, on_surface;
  study.adapt(4, [&](const Quasistatic& q) {
    in_volume.push_back(resistance_at(q, group.thin_skin_from));
    on_surface.push_back(resistance_at(q, top));
  });
  report("indicator::lossy_share_at_edges", indicator::lossy_share_at_edges,
         indicator::lossy_share_at_edges * against_finest(in_volume) / change_in_metal);
  report("indicator::surface_loss", indicator::surface_loss,
         indicator::surface_loss * against_finest(on_surface));

  // One secant step toward the stiffening with which the coarser meshes' errors add up to zero.
  study.skin.finest_stiffening = 0;
  double error = 0, error_without = 0;
  const double finest_without = study.resistance(study.meshes.back(), top);
  for (size_t k = 0; k + 1 < study.meshes.size(); ++k) {
    error += on_surface[k].value / on_surface.back().value - 1;
    error_without += study.resistance(study.meshes[k], top) / finest_without - 1;
  }
  report("SkinModel::finest_stiffening", fitted.finest_stiffening,
         fitted.finest_stiffening * error_without / (error_without - error));

  // One secant step toward the factor with which R is that of the volume at the crossover's end.
  study.skin = fitted;
  constexpr double step = 0.1;
  const double wanted = study.resolved_resistance(group.crossover_end),
               r = study.resistance(study.meshes.back(), group.crossover_end);
  study.skin.edge_factor += step;
  report("SkinModel::edge_factor", fitted.edge_factor,
         fitted.edge_factor + step * (wanted - r) /
                                  (study.resistance(study.meshes.back(), group.crossover_end) - r));
}

}  // namespace

int main() {
  fmt::print("| constant | in the source | fitted again |\n|---|---|---|\n");
  fit_potential_constants();
  fit_magnetic_constants_and_pull();
  fit_on_bar(fit_on_wire());
}
