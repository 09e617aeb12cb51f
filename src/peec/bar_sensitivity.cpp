#include "peec/bar_sensitivity.h"

#include "peec/current_fields.h"
#include "peec/scope.h"
#include "peec/sensitivity/bar_derivatives.h"
#include "problem/constants.h"

namespace stray::peec {

void add_sensitivities(const BarPass& pass, double frequency, const ComplexMatrix& branch_currents,
                       Solution& solution) {
  constexpr double relative_step = 1e-6;
  const Problem& problem = pass.problem;
  const Peec& peec = *pass.peec;
  const bool is_lossy = problem.conductors == Conductors::lossy;
  const ComplexMatrix x = pass.unknowns(frequency, branch_currents, false);
  LoadedBars loaded{pass.graph, peec.sections,
                    problem.filaments == Filaments::given ? NearRule::rayleigh : NearRule::gauss};
  for (size_t k = 0; k < pass.graph.bars.size(); ++k)
    loaded.basis_functions.emplace_back(
        x.middleRows(peec.first_function[k], peec.sections[k].currents.cols()));
  std::vector<BarMotion> motions;
  const auto take = [&](const Variation& variation) {
    if (const auto obstacle = obstacle_to_bars(variation.problem))
      throw NoDerivative(obstacle->what());
    try {
      std::vector<std::string> known_already;
      motions.emplace_back(pass.graph, segment_graph_of(variation.problem, known_already),
                           pass.pieces, variation.step);
    } catch (const Declined& reason) {
      throw NoDerivative(reason.what());
    }
  };
  const auto calls = vary_parameters(problem, relative_step, take, solution.warnings);
  solution.sensitivities = sensitivities_from(
      problem, calls, bar_derivatives(loaded, motions, laplace(frequency), is_lossy), frequency,
      x.cols());
  if (solution.fields) add_shape_gradients(pass, x, *solution.fields);
}

}  // namespace stray::peec
