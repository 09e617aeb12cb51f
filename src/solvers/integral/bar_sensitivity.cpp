#include "solvers/integral/bar_sensitivity.h"

#include "model/constants.h"
#include "solvers/integral/current_fields.h"
#include "solvers/integral/scope.h"
#include "solvers/integral/sensitivity/bar_slopes.h"

namespace stray::integral {

void add_sensitivities(const Pass& pass, double frequency, const ComplexMatrix& branch_currents,
                       Solution& solution) {
  constexpr double relative_step = 1e-6;
  const Model& model = pass.model;
  const Peec& peec = *pass.peec;
  const bool is_lossy = model.conductors == Conductors::lossy;
  const ComplexMatrix x = pass.multiport->patterns(
      is_lossy ? frequency : HUGE_VAL,
      ComplexMatrix::Identity(pass.multiport->port_count(), branch_currents.rows()) *
          branch_currents);
  LoadedBars loaded{pass.frame, peec.sections,
                    model.filaments == Filaments::given ? NearRule::rayleigh : NearRule::gauss};
  for (size_t k = 0; k < pass.frame.bars.size(); ++k)
    loaded.patterns.emplace_back(
        x.middleRows(peec.first_pattern[k], peec.sections[k].currents.cols()));
  std::vector<BarMotion> motions;
  const auto take = [&](const Variation& variation) {
    try {
      std::vector<std::string> known_already;
      motions.emplace_back(pass.frame, frame_of(variation.model, known_already), pass.pieces,
                           variation.step);
    } catch (const Unsuited& reason) {
      throw NoDerivative(reason.what());
    }
  };
  const auto calls = vary_parameters(model, relative_step, take, solution.warnings);
  solution.sensitivities = sensitivities_from(
      model, calls, bar_slopes(loaded, motions, laplace(frequency), is_lossy), frequency, x.cols());
  if (solution.fields) add_inductance_drops(pass, x, *solution.fields);
}

}  // namespace stray::integral
