#include "peec/layers/dc_studies.h"

#include "driver/discretisation.h"
#include "driver/study_currents.h"
#include "peec/layers/layer_fields.h"
#include "peec/layers/refinement.h"

namespace stray::peec {
namespace {

// These are chosen, for about two seconds with the default `mesh.max_unknowns`.
constexpr double dc_cell_budget = 60e3, most_dc_growth = 4, least_dc_growth = 1.25;
constexpr int most_dc_rounds = 4;
constexpr size_t most_judged_ports = 24;

/// Conducting branches × cases: each study's currents, and those of each driven port alone, so that
/// a small drop beside a large one is resolved too.
Matrix judged_currents(const std::vector<StudyCurrents>& studies, const Wiring& wiring,
                       const Matrix& r_dc) {
  const Matrix of_ports =
      edge_currents(wiring, edges_at(wiring, r_dc, 0), Closed::at_dc).real().topRows(r_dc.rows());
  Matrix cases(r_dc.rows(), 0);
  Indices driven;
  for (const auto& [study, currents] : studies) {
    cases = side_by_side(cases, Matrix(currents.real()));
    const Eigen::VectorXd amperes = port_currents_of(std::get<DcStudy>(study->question), wiring);
    for (int k = 0; k < amperes.size() && driven.size() < most_judged_ports; ++k) {
      if (amperes[k] != 0 && std::ranges::count(driven, k) == 0) driven.push_back(k);
    }
  }
  return driven.size() < 2 ? cases
                           : Matrix(side_by_side(cases, Matrix(of_ports(Eigen::all, driven))));
}

}  // namespace

void add_dc_studies(const LayerPass& solved, const StructureBars& bars,
                    std::vector<Triangulation>& islands, const Wiring& wiring, Solution& solution) {
  const Problem& problem = solved.problem;
  const std::vector<StudyCurrents> studies = dc_study_currents(problem, wiring, solution.r_dc);
  if (studies.empty()) return;
  const Matrix cases = judged_currents(studies, wiring, solution.r_dc);
  std::unique_ptr<LayerPass> finer;
  double mesh_error = 0;
  Block x;
  for (int round = 0;; ++round) {
    const LayerPass& pass = finer ? *finer : solved;
    x = pass.dc_currents(cases);
    const Block errors = dc_loss_errors(pass, x);
    mesh_error = errors.colwise().sum().maxCoeff();
    Excess excess(pass);
    excess.add(errors, problem.accuracy);
    const double growth = std::min(most_dc_growth, budget_share(problem) * dc_cell_budget /
                                                       static_cast<double>(pass.mesh.cells.size()));
    if (excess.worst <= 1 || growth < least_dc_growth || round == most_dc_rounds) break;
    for (size_t k = 0; auto& constraints : constraints_for(pass, excess, growth))
      islands[k++].refine(std::move(constraints));
    finer.reset();
    finer = std::make_unique<LayerPass>(problem, solved.structure, bars, islands);
  }
  const LayerPass& pass = finer ? *finer : solved;
  const Matrix r_dc = finer ? pass.dc_resistances() : solution.r_dc;
  const double rim_error = rim_loss_error(pass, x);
  for (const auto& [study, currents] : dc_study_currents(problem, wiring, r_dc)) {
    DcFields& fields = solution.dc_fields[study->name] =
        dc_fields(pass, pass.dc_currents(currents.real()));
    fields.r_dc = r_dc, fields.mesh_error = mesh_error, fields.rim_error = rim_error;
  }
}

}  // namespace stray::peec
