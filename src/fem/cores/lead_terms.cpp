#include "fem/cores/lead_terms.h"

#include "fem/domain/materials.h"

namespace stray {

LeadTerms::LeadTerms(const MeshedProblem& d, const TerminalTopology& terminals)
    : paths(d),
      incidence(
          Matrix::Zero(std::ssize(d.topology.terminal_faces), std::ssize(terminals.branches))),
      d_(&d) {
  for (int k = 0; const Branch& branch : terminals.branches) {
    for (const int end : {branch.from, branch.to}) {
      if (end == reference_terminal) continue;
      if (k < terminals.conducting_branches) paths.require_unambiguous(end);
      incidence(end, k) = end == branch.from ? 1 : -1;
    }
    ++k;
  }
  if (!paths.has_cores()) return;
  const Quadrature rule = tetrahedron_rule(d.vectors.rule());
  const Sampler curl(d.vectors, Quantity::derivative, rule.points);
#pragma omp parallel for ordered schedule(static, 1)
  for (size_t k = 0; k < paths.core_tets().size(); ++k)
    integrate_volume(paths.core_tets()[k], rule, curl);
  const FaceSampler value(d.vectors, Quantity::value, d.vectors.rule());
  for (const SkinFace& face : skin_faces(d)) {
    if (paths.is_core(face.inside.tet)) integrate_surface(face, value);
  }
}

LeadTerms::Integrals& LeadTerms::integrals_for(int region, int group) {
  const Material& material = material_of(d_->problem, region);
  for (Integrals& own : integrals) {
    if (own.group == group && own.material.name == material.name) return own;
  }
  return integrals.emplace_back(Integrals{material, group,
                                          zeros(d_->vectors.size(), incidence.cols()),
                                          Matrix::Zero(incidence.cols(), incidence.cols())});
}

void LeadTerms::integrate_volume(int tet, const Quadrature& rule, const Sampler& curl) {
  const Vector weights =
      rule.weights_in(ElementMap(d_->topology, tet)).transpose().replicate<3, 1>().reshaped();
  const Block field = paths.field(tet, rule.points).lazyProduct(incidence),
              weighted = weights.asDiagonal() * field,
              source = curl.shape_values(tet).transpose().lazyProduct(weighted),
              energy = field.transpose().lazyProduct(weighted);
#pragma omp ordered
  {
    const int region = d_->topology.region(tet);
    Integrals& sum = integrals_for(region, d_->skin.group_of(region));
    d_->vectors.scatter(tet, source, sum.source);
    sum.energy += energy;
  }
}

/// A face's weight is the volume share outside it minus that inside it, so it adds to both.
void LeadTerms::integrate_surface(const SkinFace& face, const FaceSampler& value) {
  const std::vector<FacePoint> points = value.points(face.inside);
  Block current = paths.surface_current(face.inside, points).lazyProduct(incidence);
  for (Eigen::Index q = 0; q < points.size(); ++q) current.middleRows<3>(3 * q) *= points[q].area;
  const Block loads = value.shape_values(face.inside).transpose().lazyProduct(current);
  const int region = d_->topology.region(face.inside.tet);
  d_->vectors.scatter(face.inside.tet, loads, integrals_for(region, face.outer_group).source);
  d_->vectors.scatter(face.inside.tet, -loads, integrals_for(region, face.group).source);
}

ComplexMatrix LeadTerms::source(Complex s, const std::vector<double>& shares) const {
  ComplexMatrix sum = ComplexMatrix::Zero(d_->vectors.size(), incidence.cols());
  for (const Integrals& own : integrals)
    sum += share_of(own.group, shares) * contrast(own.material, s) * own.source;
  return sum;
}

ComplexMatrix LeadTerms::energy(Complex s, const std::vector<double>& shares) const {
  ComplexMatrix sum = ComplexMatrix::Zero(incidence.cols(), incidence.cols());
  for (const Integrals& own : integrals)
    sum += share_of(own.group, shares) * contrast(own.material, s) * own.energy;
  return sum;
}

}  // namespace stray
