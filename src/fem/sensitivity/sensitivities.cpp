#include "fem/sensitivity/sensitivities.h"

#include "fem/domain/materials.h"
#include "fem/sensitivity/derivatives.h"
#include "problem/constants.h"
#include "problem/solids/fuse.h"

namespace stray {
namespace {

BodyRates material_rates(const Problem& problem, const Variation& variation, Complex s) {
  BodyRates rates;
  for (int body = 0; body < problem.bodies.size(); ++body) {
    const Material &old = problem.bodies[body].material,
                   &changed = variation.problem.bodies[body].material;
    if (old.is_metal() != changed.is_metal() || old.is_core() != changed.is_core() ||
        old.has_core_currents() != changed.has_core_currents())
      throw NoDerivative("a material changes between metal, core and insulator");
    if (gauge_weight(problem).factor(body) != gauge_weight(variation.problem).factor(body))
      throw NoDerivative("it changes the gauge");
    MaterialRates& rate = rates.emplace_back();
    rate.reluctivity = (contrast(old, s) - contrast(changed, s)) / variation.step;
    if (old.is_metal() || has_core_currents(problem, old))
      rate.admittivity = (admittivity(changed, s) - admittivity(old, s)) / variation.step;
    if (!old.is_metal()) continue;
    rate.conductivity = std::log(changed.conductivity / old.conductivity) / variation.step;
    rate.permeability = std::log(changed.permeability / old.permeability) / variation.step;
  }
  return rates;
}

}  // namespace

std::vector<Sensitivity> sensitivities_of(const Quasistatic& q, double frequency,
                                          const ComplexMatrix& branch_currents,
                                          std::vector<std::string>& warnings) {
  const Problem& problem = q.d.problem;
  if (problem.parameters.empty()) return {};
  const MovingSurfaces surfaces(problem, q.d.topology);
  Block speeds(surfaces.nodes().size(), 0);
  std::vector<BodyRates> rates;
  const auto take = [&](const Variation& variation) {
    const Variation as_solids{variation.parameter, variation.step,
                              solids::fused(variation.problem)};
    const Vector own = surfaces.speeds(as_solids);
    rates.push_back(material_rates(problem, as_solids, laplace(frequency)));
    speeds = side_by_side(speeds, own);
  };
  const auto calls = vary_parameters(problem, surfaces.relative_step(), take, warnings);
  Derivatives sum(rates.size(),
                  ComplexMatrix::Zero(branch_currents.cols(), branch_currents.cols()));
  if (!rates.empty() && branch_currents.size() > 0) {
    const MeshMotion motion(q.d.topology, q.d.entity_order, surfaces, speeds);
    const StationaryFields fields(q, frequency, branch_currents);
    for (const Derivatives& term :
         {volume_derivatives(fields, motion), lead_derivatives(fields, motion),
          skin_derivatives(fields, motion, rates), terminal_derivatives(fields, motion),
          material_derivatives(fields, rates)}) {
      for (size_t p = 0; p < sum.size(); ++p) sum[p] += fields.s * mu0 * term[p];
    }
  }
  return sensitivities_from(problem, calls, sum, frequency, branch_currents.cols());
}

}  // namespace stray
