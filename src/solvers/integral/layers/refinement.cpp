#include "solvers/integral/layers/refinement.h"

#include <fmt/core.h>

#include "model/constants.h"
#include "solvers/integral/adapt/estimates.h"
#include "solvers/integral/layers/bar_errors.h"

namespace stray::integral {
namespace {

constexpr int most_passes = 10;

/// Of one pass: how many times the cells may grow in all, and into how many one may be cut.
constexpr double most_growth = 3, most_pieces = 24;

/// With the default `mesh.max_unknowns`: the most panels, and the most panels × (branches + 5).
constexpr double panel_budget = 400e3, work_budget = 2.6e6;

/// No mesh with more panels is refined for the sake of a shield alone.
constexpr double panels_for_leaks = 20e3;

/// The bars are checked on the last mesh, or on the first with more panels than this.
constexpr double panels_for_bars = 15e3;

/// With the default `mesh.max_unknowns`, the bars go to no level with more filaments for their
/// currents or their charges.
constexpr double filament_budget = 24e3;
constexpr int last_bar_level = 5;

/// The share of `accuracy` that the bars' level may take.
constexpr double bars_share = 0.6;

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

ErrorEstimate in_quadrature(const ErrorEstimate& a, const ErrorEstimate& b) {
  return {std::hypot(a.l, b.l), std::hypot(a.r, b.r), std::hypot(a.c, b.c)};
}

class LayerRefiner {
 public:
  LayerRefiner(const Model& model, const Layup& layup, const SolveOptions& options,
               StageClock& clock)
      : model_(model),
        layup_(layup),
        options_(options),
        clock_(clock),
        islands_(first_triangulations(layup, longest_edge(model, layup))),
        budget_share_(static_cast<double>(model.mesh.max_unknowns) /
                      static_cast<double>(MeshSettings{}.max_unknowns)) {
    refined_.bars = std::make_unique<LayupBars>(model, layup);
  }

  RefinedLayers run() {
    for (bool bars_are_checked = layup_.frame.bars.empty();;) {
      ++refined_.passes;
      solve();
      judge();
      if (!bars_are_checked && (is_last() || panels() > panels_for_bars)) {
        refine_bars();
        bars_are_checked = true;
        judge();
      }
      if (is_last()) return std::move(refined_);
      clock_.start("mesh");
      refine_where_needed(*refined_.pass, excess_, growth(), islands_);
      panels_before_ = panels(), excess_before_ = excess_.worst;
    }
  }

 private:
  double panels() const { return static_cast<double>(refined_.pass->circuit.panels.size()); }

  double growth() const {
    const int branches = refined_.pass->topology.conducting_branches;
    return std::min(
        most_growth,
        budget_share_ * std::min(panel_budget, work_budget / (branches + 5)) / panels());
  }

  void solve() {
    const bool is_first = !refined_.pass;
    refined_.pass.reset();
    refined_.pass = std::make_unique<LayerPass>(model_, layup_, *refined_.bars, islands_);
    LayerPass& pass = *refined_.pass;
    if (is_first && options_.check_topology) options_.check_topology(pass.topology);
    clock_.tell(fmt::format("pass {}: {} triangles", refined_.passes, pass.mesh.cells.size()));
    pass.solve_currents(clock_);
    indicators_ = indicate(pass, options_, clock_);
  }

  void judge() {
    const LayerMesh& mesh = refined_.pass->mesh;
    refined_.estimate = in_quadrature(indicators_.estimate(), of_bars_);
    const ErrorEstimate& floor = refined_.floor = in_quadrature(indicators_.floor, of_bars_);
    const auto cells = std::ssize(mesh.cells);
    excess_ = {Vector(cells), Vector::Zero(cells)};
    for (int c = 0; c < cells; ++c) excess_.can_split[c] = mesh.can_split(c, layup_) ? 1 : 0;
    excess_.add(indicators_.l, allowance(model_.accuracy, floor.l));
    excess_.add(indicators_.r, allowance(5 * model_.accuracy, floor.r));
    excess_.add(indicators_.c, allowance(model_.accuracy, floor.c));
    if (panels() < budget_share_ * panels_for_leaks) excess_.add(indicators_.leaks, 1);
    refined_.is_settled = excess_.worst <= 1;
    // What is left then lies in cells nearly as small as the metal is thick, where the model ends.
    refined_.is_stuck =
        (panels() < 1.04 * panels_before_ && excess_.worst > 0.8 * excess_before_) ||
        (refined_.passes > 3 && excess_.worst < 1.5 &&
         excess_.worst > excess_before_ * std::pow(panels_before_ / panels(), 0.45));
  }

  bool is_stopped() {
    if (!refined_.stopped) refined_.stopped = options_.reason_to_stop();
    return refined_.stopped.has_value();
  }

  bool is_last() {
    return refined_.is_settled || !model_.mesh.adapt || refined_.passes == most_passes ||
           growth() < 1.25 || refined_.is_stuck || is_stopped();
  }

  /// The next level has up to three times the filaments.
  bool may_raise_level() {
    const LayerPass& pass = *refined_.pass;
    const size_t filaments =
        pass.capacitance ? pass.capacitance->shapes().size() - pass.capacitance->first_of_bars()
                         : pass.circuit.filaments.size();
    return model_.mesh.adapt && refined_.bars->level < last_bar_level &&
           3 * static_cast<double>(filaments) < budget_share_ * filament_budget && !is_stopped();
  }

  LevelReadings readings_at(int level) {
    const LayupBars bars(model_, layup_, level);
    LayerPass pass(model_, layup_, bars, islands_);
    pass.solve_currents(clock_);
    return LevelReadings(pass);
  }

  /// Raises their level on the present triangles, until it changes little.
  void refine_bars() {
    LevelReadings readings(*refined_.pass);
    ErrorEstimate left = readings.error_after(readings_at(refined_.bars->level - 1));
    while (!is_within(left, bars_share * model_.accuracy) && may_raise_level()) {
      refined_.bars = std::make_unique<LayupBars>(model_, layup_, refined_.bars->level + 1);
      solve();
      const LevelReadings coarser = std::exchange(readings, LevelReadings(*refined_.pass));
      left = readings.error_after(coarser);
    }
    clock_.start("estimate");
    of_bars_ =
        in_quadrature(left, bars_idealisation_error(*refined_.pass, *refined_.bars, readings));
  }

  const Model& model_;
  const Layup& layup_;
  const SolveOptions& options_;
  StageClock& clock_;
  std::vector<Triangulation> islands_;
  double budget_share_;
  RefinedLayers refined_;
  Indicators indicators_;
  ErrorEstimate of_bars_;
  Excess excess_;
  double panels_before_ = 0, excess_before_ = 0;
};

}  // namespace

RefinedLayers refine_layers(const Model& model, const Layup& layup, const SolveOptions& options,
                            StageClock& clock) {
  return LayerRefiner(model, layup, options, clock).run();
}

}  // namespace stray::integral
