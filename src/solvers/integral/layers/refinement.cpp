#include "solvers/integral/layers/refinement.h"

#include <fmt/core.h>

#include "model/constants.h"

namespace stray::integral {
namespace {

constexpr int most_passes = 10;

/// Of one pass: how many times the cells may grow in all, and into how many one may be cut.
constexpr double most_growth = 3, most_pieces = 24;

/// With the default `mesh.max_unknowns`: the most panels, and the most panels × (branches + 5).
constexpr double panel_budget = 400e3, work_budget = 2.6e6;

/// A pass aims this far below the target, so that the next is likely the last.
constexpr double aim_below = 0.75;

/// Under darwin, the planes of a pair carry waves on meshes that do not match. The steps in their
/// charge then hold (k h)² h / 100 gaps of a wave's energy.
double longest_edge(const Model& model, const Layup& layup) {
  double longest = model.mesh.size.value_or(norm(layup.bounds().size()) / 6);
  if (model.physics != Physics::darwin) return longest;
  double permittivity = 1, gap = HUGE_VAL;
  for (const DielectricSlab& slab : layup.dielectrics)
    permittivity = std::max(permittivity, slab.material.permittivity);
  for (const MetalLayer& a : layup.layers) {
    for (const MetalLayer& b : layup.layers)
      gap = a.z > b.top() ? std::min(gap, a.z - b.top()) : gap;
  }
  const double wave_number = 2 * pi * top_frequency(model) * std::sqrt(permittivity) / light_speed;
  const double for_waves =
      std::min(3.5 * std::sqrt(model.accuracy) / wave_number,
               std::cbrt(50 * model.accuracy * gap / (wave_number * wave_number)));
  return std::min(longest, std::max(for_waves, longest / 20));
}

/// What the mesh may add to a floor. Where the floor alone misses the aim, it is half the floor.
double allowance(double aim, double floor) {
  return std::max(std::sqrt(std::max(aim * aim - floor * floor, 0.0)), floor / 2);
}

/// Each cell's error in the quantities that miss their allowance, over that allowance. Cells that
/// cannot be split do not count: no refinement elsewhere would make up for them.
struct Excess {
  Vector can_split;  ///< 1 or 0
  Vector of_cells;
  double worst = 0;

  void add(const Block& errors, double allowed) {
    for (Eigen::Index k = 0; k < errors.cols(); ++k) {
      const double share = errors.col(k).dot(can_split) / allowed;
      worst = std::max(worst, share);
      if (share < aim_below) continue;
      const double weight = std::min(share - aim_below + 0.1, 1.0) / allowed;
      of_cells += weight * errors.col(k).cwiseProduct(can_split);
    }
  }
};

/// A cell's error falls with the number of its pieces, so the fewest in all go with its root.
Vector pieces_for(const Vector& errors, double reduction, double most_cells) {
  const auto pieces = [&](double scale) -> Vector {
    return (scale * errors.cwiseSqrt()).cwiseMax(1).cwiseMin(most_pieces);
  };
  double low = 0.1, high = 1e6;
  for (int step = 0; step < 30; ++step) {
    const double middle = std::sqrt(low * high);
    const Vector counts = pieces(middle);
    (counts.sum() < most_cells && errors.cwiseQuotient(counts).sum() > reduction * errors.sum()
         ? low
         : high) = middle;
  }
  return pieces(low);
}

void add_samples(Pair a, Pair b, Pair c, double pieces, double area,
                 std::vector<Triangulation::Wish>& wishes) {
  if (pieces < 2) return wishes.push_back({1.0 / 3 * (a + b + c), area});
  if (norm(c - a) > std::max(norm(b - a), norm(c - b))) std::swap(b, c);
  if (norm(c - b) > norm(b - a)) std::swap(a, c);
  add_samples(a, 0.5 * (a + b), c, pieces / 2, area, wishes);
  add_samples(0.5 * (a + b), b, c, pieces / 2, area, wishes);
}

void refine_where_needed(const LayerPass& pass, const Excess& excess, double growth,
                         std::vector<Triangulation>& islands) {
  const LayerMesh& mesh = pass.mesh;
  const auto cells = static_cast<double>(mesh.cells.size());
  // Keeping the triangles well shaped adds about as many again.
  const Vector pieces = pieces_for(excess.of_cells, std::max(aim_below / excess.worst, 0.2),
                                   cells * (1 + (growth - 1) / 2));
  std::vector<std::vector<Triangulation::Wish>> wishes(islands.size());
  for (int c = 0; c < mesh.cells.size(); ++c) {
    if (pieces[c] >= 1.3)
      add_samples(mesh.corner(c, 0), mesh.corner(c, 1), mesh.corner(c, 2), pieces[c],
                  1.3 * mesh.cells[c].area / pieces[c], wishes[mesh.cells[c].island]);
  }
  for (size_t k = 0; k < islands.size(); ++k) islands[k].refine(std::move(wishes[k]));
}

}  // namespace

RefinedLayers refine_layers(const Model& model, const Layup& layup, const LayupBars& bars,
                            const SolveOptions& options, StageClock& clock) {
  std::vector<Triangulation> islands = first_triangulations(layup, longest_edge(model, layup));
  RefinedLayers refined;
  for (double before = 0, excess_before = 0;;) {
    refined.pass.reset();
    refined.pass = std::make_unique<LayerPass>(model, layup, bars, islands);
    LayerPass& pass = *refined.pass;
    if (refined.passes == 0 && options.check_topology) options.check_topology(pass.topology);
    clock.tell(fmt::format("pass {}: {} triangles", ++refined.passes, pass.mesh.cells.size()));
    pass.solve_currents(clock);
    const Indicators indicators = indicate(pass, options, clock);
    refined.estimate = indicators.estimate(), refined.floor = indicators.floor;
    const auto cells = std::ssize(pass.mesh.cells);
    Excess excess{Vector(cells), Vector::Zero(cells)};
    for (int c = 0; c < cells; ++c) excess.can_split[c] = pass.mesh.can_split(c, layup) ? 1 : 0;
    excess.add(indicators.l, allowance(model.accuracy, indicators.floor.l));
    excess.add(indicators.r, allowance(5 * model.accuracy, indicators.floor.r));
    excess.add(indicators.c, allowance(model.accuracy, indicators.floor.c));
    refined.is_settled = excess.worst <= 1;
    const auto panels = static_cast<double>(pass.circuit.panels.size());
    const double budget =
        std::min(panel_budget, work_budget / (pass.topology.conducting_branches + 5)) *
        static_cast<double>(model.mesh.max_unknowns) /
        static_cast<double>(MeshSettings{}.max_unknowns);
    // What is left then lies in cells nearly as small as the metal is thick, where the model ends.
    refined.is_stuck =
        panels < 1.04 * before || (refined.passes > 3 && excess.worst < 1.5 &&
                                   excess.worst > excess_before * std::pow(before / panels, 0.45));
    const double growth = std::min(most_growth, budget / panels);
    if (refined.is_settled || !model.mesh.adapt || refined.passes == most_passes || growth < 1.25 ||
        refined.is_stuck)
      return refined;
    refined.stopped = options.reason_to_stop();
    if (refined.stopped) return refined;
    clock.start("mesh");
    refine_where_needed(pass, excess, growth, islands);
    before = panels, excess_before = excess.worst;
  }
}

}  // namespace stray::integral
