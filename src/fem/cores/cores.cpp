#include "fem/cores/cores.h"

#include "fem/domain/materials.h"
#include "fem/spaces/sampler.h"

namespace stray {

Cores::Cores(const MeshedProblem& d, const TerminalTopology& terminals)
    : leads(d),
      incidence(
          Matrix::Zero(std::ssize(d.topology.terminal_faces), std::ssize(terminals.branches))),
      d_(&d) {
  for (int k = 0; const Branch& branch : terminals.branches) {
    if (k < terminals.conducting_branches) {
      for (const int end : {branch.from, branch.to}) {
        if (end != reference_terminal) leads.require_plain(end);
      }
    }
    if (branch.to != reference_terminal) incidence(branch.to, k) = -1;
    incidence(branch.from, k++) = 1;
  }
  for (const Material& material : materials_where(d.problem, &Material::is_core))
    parts_.push_back(integrate(material, [&](int region) {
      return material_of(d.problem, region).name == material.name;
    }));
}

Cores::Part Cores::integrate(const Material& material,
                             const std::function<bool(int)>& holds) const {
  const Topology& topology = d_->topology;
  Indices tets;
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    if (leads.is_core(tet) && holds(topology.region(tet))) tets.push_back(tet);
  }
  const Quadrature rule = tetrahedron_rule(d_->vectors.rule());
  const Sampler curl(d_->vectors, Quantity::derivative, rule.points);
  Part part{material, zeros(d_->vectors.size(), incidence.cols()),
            Matrix::Zero(incidence.cols(), incidence.cols())};
#pragma omp parallel for ordered schedule(static, 1)
  for (size_t k = 0; k < tets.size(); ++k) {
    const ElementMap element(topology, tets[k]);
    std::vector<Vector3> places;
    Vector weights(3 * rule.points.size());
    for (Eigen::Index q = 0; q < rule.points.size(); ++q) {
      places.push_back(element.position(rule.points[q]));
      weights.segment<3>(3 * q).fill(rule.weights[q] *
                                     std::abs(element.at(rule.points[q]).determinant));
    }
    const Block field = leads.field(tets[k], places).lazyProduct(incidence),
                weighted = weights.asDiagonal() * field,
                source = curl.shape_values(tets[k]).transpose().lazyProduct(weighted),
                energy = field.transpose().lazyProduct(weighted);
#pragma omp ordered
    {
      part.energy += energy;
      for (int i = 0; const int unknown : d_->vectors.unknowns_of(tets[k])) {
        if (unknown >= 0) part.source.row(unknown) += source.row(i);
        ++i;
      }
    }
  }
  return part;
}

const Cores::Part& Cores::part(const Material& material) const {
  return *std::ranges::find(parts_, material.name,
                            [](const Part& own) { return own.material.name; });
}

ComplexMatrix Cores::source(Complex s) const {
  ComplexMatrix sum = ComplexMatrix::Zero(d_->vectors.size(), incidence.cols());
  for (const Part& own : parts_) sum += (1.0 - 1.0 / permeability_at(own.material, s)) * own.source;
  return sum;
}

ComplexMatrix Cores::energy(Complex s) const {
  ComplexMatrix sum = ComplexMatrix::Zero(incidence.cols(), incidence.cols());
  for (const Part& own : parts_) sum += (1.0 - 1.0 / permeability_at(own.material, s)) * own.energy;
  return sum;
}

}  // namespace stray
