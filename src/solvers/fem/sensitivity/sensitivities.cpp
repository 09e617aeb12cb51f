#include "solvers/fem/sensitivity/sensitivities.h"

#include "model/constants.h"
#include "model/solids/fuse.h"
#include "solvers/fem/domain/materials.h"
#include "solvers/fem/sensitivity/slopes.h"

namespace stray {
namespace {

BodyRates material_rates(const Model& model, const Variation& variation, Complex s) {
  const auto admittivity = [&](const Material& material) -> Complex {
    if (material.is_metal()) return s * mu0 * material.conductivity;
    return has_core_currents(model, material)
               ? CoreTerm{material, CoreTerm::Kind::currents}.weight(s)
               : 0;
  };
  BodyRates rates;
  for (int body = 0; body < model.bodies.size(); ++body) {
    const Material &old = model.bodies[body].material,
                   &changed = variation.model.bodies[body].material;
    if (old.is_metal() != changed.is_metal() || old.is_core() != changed.is_core() ||
        old.has_core_currents() != changed.has_core_currents())
      throw NoDerivative("a material becomes one of another kind");
    if (gauge_weight(model).factor(body) != gauge_weight(variation.model).factor(body))
      throw NoDerivative("it changes the gauge");
    MaterialRates& rate = rates.emplace_back(MaterialRates{
        (1.0 / permeability_at(changed, s) - 1.0 / permeability_at(old, s)) / variation.step,
        (admittivity(changed) - admittivity(old)) / variation.step});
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
  const Model& model = q.d.model;
  if (model.parameters.empty()) return {};
  const MovingSurfaces surfaces(q.d);
  Block speeds(surfaces.nodes().size(), 0);
  std::vector<BodyRates> rates;
  const auto take = [&](const Variation& variation) {
    const Variation as_solids{variation.parameter, variation.step, solids::fused(variation.model)};
    const Vector own = surfaces.speeds(as_solids);
    rates.push_back(material_rates(model, as_solids, laplace(frequency)));
    speeds = side_by_side(speeds, own);
  };
  const auto calls = vary_parameters(model, surfaces.relative_step(), take, warnings);
  Slopes sum(rates.size(), ComplexMatrix::Zero(branch_currents.cols(), branch_currents.cols()));
  if (!rates.empty() && branch_currents.size() > 0) {
    const MeshMotion motion(q.d.topology, q.d.entity_order, surfaces, speeds);
    const StationaryFields fields(q, frequency, branch_currents);
    for (const Slopes& part : {volume_slopes(fields, motion), lead_slopes(fields, motion),
                               skin_slopes(fields, motion, rates), terminal_slopes(fields, motion),
                               material_slopes(fields, rates)}) {
      for (size_t p = 0; p < sum.size(); ++p) sum[p] += fields.s * mu0 * part[p];
    }
  }
  return sensitivities_from(model, calls, sum, frequency, branch_currents.cols());
}

}  // namespace stray
