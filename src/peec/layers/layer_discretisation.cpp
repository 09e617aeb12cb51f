#include "peec/layers/layer_discretisation.h"

#include <fmt/core.h>

#include "peec/layers/bar_errors.h"
#include "peec/layers/dc_studies.h"
#include "peec/layers/layer_fields.h"
#include "peec/layers/layer_solution.h"
#include "peec/layers/neighbour_nets.h"
#include "peec/layers/refinement.h"
#include "peec/structure/draft.h"
#include "stray/text.h"

namespace stray::peec {
namespace {

// All of these numbers are chosen.

/// `auto` leaves narrower metal to the finite elements: the edge model is fitted and tested up to
/// these widths, in thicknesses. Anything thicker than a foil must be a wide plate.
constexpr double thickest_foil = 0.5e-3, least_foil_width = 4, least_plate_width = 20;

constexpr int most_triangulations = 10;

/// How many times the cells may grow in one step, and the least growth that is worth a pass.
constexpr double most_growth = 3, least_growth = 1.25;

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

template <class Question>
bool asks(const std::vector<Study>& studies) {
  return std::ranges::any_of(
      studies, [](const Study& study) { return std::holds_alternative<Question>(study.question); });
}

void require_thin(const Problem& problem, const LayeredStructure& structure) {
  for (int k = 0; const Body& body : problem.bodies) {
    if (std::ranges::count(structure.barrels, k++, &Barrel::body) > 0 || !is_flat(body)) continue;
    const Footprint flat = *footprint_of(body.shape);
    const double thickness = flat.high - flat.low;
    if (mean_width(flat.region) <
        thickness * (thickness > thickest_foil ? least_plate_width : least_foil_width))
      throw Declined(body.place, "the body " + quote(body.name) + " is too thick for a layer");
  }
}

/// A pass is rough until the error of its bars is known, which takes a pass at their level below.
class Layers final : public Discretisation {
 public:
  Layers(const Problem& problem, LayeredStructure structure, StageClock& clock)
      : problem_(problem), structure_(std::move(structure)), clock_(clock), steps_(1) {
    if (structure_.has_typical_bars) steps_[0].of_bars.emplace();
    triangulate();
    lay_out_circuit();
    topology_ = pass_->topology;
  }

  TerminalTopology topology() const override { return topology_; }

  Pass solve(const Goals& goals, Fidelity fidelity) override {
    if (!indicators_) {
      if (!pass_) lay_out_circuit();
      clock_.tell(fmt::format("solving on {} triangles", pass_->mesh.cells.size()));
      pass_->solve_currents(clock_);
      if (!step().settled_c) pass_->fill_capacitance(clock_);
      indicators_ = indicate(*pass_, goals.wiring, clock_);
      if (!pass_->capacitance) indicators_->model_error.c = step().settled_c.value_or(0);
    }
    Pass verdict = judge({});
    if (!step().of_bars && (fidelity == Fidelity::final || coarser_bars_ || verdict.is_converged ||
                            limit() || panels() > panels_for_bars))
      verdict = judge(check_bars(fidelity));
    estimate_ = verdict.estimate;
    return verdict;
  }

  Refinement refine() override {
    Step next = step();
    next.constraints.clear();
    if (bar_readings_) {
      next.bar_level = bars_->level + 1;
    } else if (const auto reason = limit()) {
      return *reason;
    } else {
      next.constraints = constraints_for(*pass_, excess_, growth());
      next.panels_before = panels(), next.excess_before = excess_.worst;
      ++next.triangulations;
      if (structure_.has_typical_bars && estimate_.c <= problem_.accuracy)
        next.settled_c = estimate_.c;
    }
    coarser_bars_ = std::move(bar_readings_);
    release();
    split(steps_.emplace_back(std::move(next)));
    return Refinement::refined;
  }

  void return_to(int number) override {
    release();
    coarser_bars_.reset();
    steps_.resize(number + 1);
    triangulate();
  }

  Solution finish(const Goals& goals) override {
    Solution solution = solution_of(*pass_, *bars_, goals, clock_);
    solution.error_estimate = estimate_;
    if (asks<NearFieldStudy>(problem_.studies)) {
      clock_.start("near_field study");
      add_field_maps(*pass_, goals.wiring, solution);
    }
    if (asks<DcStudy>(problem_.studies)) {
      clock_.start("dc study");
      add_dc_studies(*pass_, *bars_, islands_, goals.wiring, solution);
    }
    return solution;
  }

 private:
  /// All that is needed to make a mesh again from the one before.
  struct Step {
    IslandConstraints constraints;
    std::optional<int> bar_level;          ///< none for their first
    std::optional<ErrorEstimate> of_bars;  ///< once their level is settled
    /// The error of C on a coarser mesh that met `accuracy`. It is then not estimated again.
    std::optional<double> settled_c;
    int triangulations = 1;
    double panels_before = 0, excess_before = 0;  ///< of the triangulation before
  };

  Step& step() { return steps_.back(); }
  double panels() const { return static_cast<double>(pass_->circuit.panels.size()); }

  void release() {
    bar_readings_.reset();
    indicators_.reset();
    pass_.reset();
  }

  void split(const Step& by) {
    for (size_t k = 0; k < by.constraints.size(); ++k) islands_[k].refine(by.constraints[k]);
  }

  void triangulate() {
    islands_ = first_triangulations(structure_, longest_edge(problem_, structure_));
    for (const Step& earlier : steps_) split(earlier);
  }

  void lay_out_circuit() {
    clock_.start("mesh");
    if (!bars_ || bar_level_ != step().bar_level)
      bars_ = std::make_unique<StructureBars>(problem_, structure_, step().bar_level);
    bar_level_ = step().bar_level;
    pass_ = std::make_unique<LayerPass>(problem_, structure_, *bars_, islands_);
  }

  /// `unsettled` is the error of bars whose level is still to be raised.
  Pass judge(const ErrorEstimate& unsettled) {
    const ErrorEstimate of_bars = step().of_bars.value_or(unsettled),
                        model_error = in_quadrature(indicators_->model_error, of_bars);
    excess_ = Excess(*pass_, *indicators_, model_error);
    if (panels() < budget_share(problem_) * panels_for_leaks) excess_.add(indicators_->leaks, 1);
    return {step().of_bars ? Pass::Grade::exact : Pass::Grade::rough,
            in_quadrature(indicators_->estimate(), of_bars), model_error,
            excess_.worst <= 1 && !bar_readings_};
  }

  double growth() const {
    const int branches = topology_.conducting_branches;
    return std::min(
        most_growth,
        budget_share(problem_) * std::min(panel_budget, work_budget / (branches + 5)) / panels());
  }

  /// Why the triangles are split no further, if they are not.
  std::optional<Refinement> limit() const {
    const Step& last = steps_.back();
    // What is left then lies in cells nearly as small as the metal is thick, where the model ends.
    const bool has_stalled =
        (panels() < 1.04 * last.panels_before && excess_.worst > 0.8 * last.excess_before) ||
        (last.triangulations > 3 && excess_.worst < 1.5 &&
         excess_.worst > last.excess_before * std::pow(last.panels_before / panels(), 0.45));
    if (has_stalled || last.triangulations == most_triangulations) return Refinement::stalled;
    return growth() < least_growth ? std::optional(Refinement::over_budget) : std::nullopt;
  }

  /// The next level has up to three times the filaments.
  bool may_raise_level() const {
    const auto& capacitance = pass_->capacitance;
    const size_t filaments = capacitance
                                 ? capacitance->shapes().size() - capacitance->first_of_bars()
                                 : pass_->circuit.filaments.size();
    return bars_->level < last_bar_level &&
           3 * static_cast<double>(filaments) < budget_share(problem_) * filament_budget;
  }

  /// Compares the bars with their level below, on the same triangles, and returns what is left of
  /// their discretisation error. It settles their level, unless a draft calls for the next.
  ErrorEstimate check_bars(Fidelity fidelity) {
    LevelReadings readings(*pass_);
    if (!coarser_bars_) {
      const StructureBars bars(problem_, structure_, bars_->level - 1);
      LayerPass coarser(problem_, structure_, bars, islands_);
      coarser.solve_currents(clock_);
      coarser.fill_capacitance(clock_);
      coarser_bars_.emplace(coarser);
    }
    const ErrorEstimate left = readings.error_after(*coarser_bars_);
    bar_readings_.reset();
    if (fidelity == Fidelity::draft && !is_within(left, bars_share * problem_.accuracy) &&
        may_raise_level()) {
      bar_readings_ = std::move(readings);
    } else {
      clock_.start("estimate");
      step().of_bars = in_quadrature(left, bars_idealisation_error(*pass_, *bars_, readings));
    }
    return left;
  }

  const Problem& problem_;
  LayeredStructure structure_;
  StageClock& clock_;
  TerminalTopology topology_;
  std::vector<Step> steps_;
  std::vector<Triangulation> islands_;
  std::unique_ptr<StructureBars> bars_;
  std::optional<int> bar_level_;  ///< that `bars_` were made for

  std::unique_ptr<LayerPass> pass_;
  std::optional<Indicators> indicators_;
  Excess excess_;
  ErrorEstimate estimate_;
  std::optional<LevelReadings> bar_readings_;  ///< only if the bars' level is to be raised
  std::optional<LevelReadings> coarser_bars_;
};

}  // namespace

std::unique_ptr<Discretisation> as_layers(Problem& problem, bool may_decline, StageClock& clock) {
  clock.start("mesh");
  LayeredStructure structure = structure_with_neighbours(problem, clock);
  if (may_decline) require_thin(problem, structure);
  if (structure.islands.empty())
    throw Declined(problem.file.string(), "holes leave nothing of its layers");
  return std::make_unique<Layers>(problem, std::move(structure), clock);
}

}  // namespace stray::peec
