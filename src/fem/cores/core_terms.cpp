#include "fem/cores/core_terms.h"

#include "fem/domain/materials.h"
#include "problem/constants.h"

namespace stray {

Complex CoreTerm::weight(Complex s) const {
  if (kind == Kind::reluctivity)
    return 1.0 / permeability_at(material, s) - 1 / material.permeability;
  return s * mu0 * (material.conductivity + s * eps0 * dielectric_permittivity(material, s));
}

std::vector<CoreTerm> add_core_terms(const MeshedProblem& d, std::vector<Term>& terms) {
  std::vector<CoreTerm> added;
  const auto add = [&](const Material& material, CoreTerm::Kind kind, Sparse matrix) {
    added.push_back({material, kind, static_cast<int>(terms.size())});
    terms.push_back(Term::of(std::move(matrix)));
  };
  for (const Material& material : materials_where(d.problem, &Material::is_lossy_core)) {
    const Coefficient inside = indicator_of(d.problem, material);
    if (material.dispersion)
      add(material, CoreTerm::Kind::reluctivity, assemble(d.vectors, curl_curl(inside)));
    if (d.core_vectors && material.has_core_currents())
      add(material, CoreTerm::Kind::currents, assemble(*d.core_vectors, mass(inside)));
  }
  return added;
}

}  // namespace stray
