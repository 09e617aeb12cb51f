#include "surface/currents/volume_currents.h"

#include <Eigen/Geometry>
#include <map>
#include <utility>

#include "fem/domain/materials.h"
#include "fem/spaces/sampler.h"
#include "linalg/kernels/parallel_for.h"
#include "linalg/kernels/symmetric.h"
#include "linalg/kernels/tall.h"
#include "problem/constants.h"
#include "surface/shell/components.h"

namespace stray::surface {
namespace {

/// Unknowns × branches: the mean over `from` less that over `to`.
Block terminal_loads(const Space& space, std::span<const Branch> branches) {
  std::map<int, Vector> means;
  const auto mean = [&](int terminal) -> const Vector& {
    const auto [entry, is_new] = means.try_emplace(terminal);
    if (is_new) entry->second = mean_over_faces(space, space.topology().terminal_faces[terminal]);
    return entry->second;
  };
  Block loads(space.size(), branches.size());
  for (int k = 0; k < branches.size(); ++k)
    loads.col(k) = mean(branches[k].from) - mean(branches[k].to);
  return loads;
}

/// ∫ J v for J = −σ∇u, for each shape function v.
Block current_loads(const Shell& shell, const Space& space, const Block& potentials) {
  const Quadrature rule = tetrahedron_rule(Interior::order);
  const Sampler gradients(space, Quantity::derivative, rule.points);
  const Matrix values = tabulate(space.shapes(), Quantity::value, rule.points).transpose();
  const std::vector<int>& tets = shell.metal.tets;
  Block loads = zeros(space.size(), 3 * potentials.cols());
  constexpr size_t batch = 2048;
  std::vector<Block> own(batch);
  for (size_t first = 0; first < tets.size(); first += batch) {
    const size_t count = std::min(batch, tets.size() - first);
    parallel_for(static_cast<std::ptrdiff_t>(count), 64, [&](size_t k) {
      const int tet = tets[first + k];
      const double sigma = shell.problem.bodies[shell.topology.region(tet)].material.conductivity;
      const Block weighted =
          values * (-sigma * rule.weights_in(ElementMap(shell.topology, tet))).asDiagonal();
      own[k] = weighted * with_rows_joined(gradients.sample(tet, potentials));
    });
    for (size_t k = 0; k < count; ++k) space.scatter(tets[first + k], own[k], loads);
  }
  return loads;
}

Coefficient in_metal(const Problem& problem) {
  return restricted(unity(), [&](int region) { return material_of(problem, region).is_metal(); });
}

EntitySet entities_inside(const Shell& shell) {
  EntitySet is_inside = shell.metal.entities;
  for (const Side& side : shell.metal.surface) {
    for (const int entity :
         shell.topology.entities_of_face(shell.topology.tet_faces[side.tet][side.face]))
      is_inside[entity] = false;
  }
  return is_inside;
}

/// Of a Laplacian that is zero on the metal's surface.
Cholesky factor_inside(const Sparse& laplacian, const Shell& shell, const Space& space) {
  const EntitySet is_inside = entities_inside(shell);
  return factor_where(laplacian, space, [&](int entity) { return is_inside[entity]; });
}

/// With one vertex of each conductor grounded.
Cholesky factor_grounded(Sparse conductances, const Shell& shell, const Space& space) {
  EntitySet is_free = shell.metal.entities;
  std::vector<char> is_grounded(shell.metal.count(), false);
  for (int vertex = 0; const int conductor : shell.metal.of_vertex) {
    if (conductor >= 0 && !std::exchange(is_grounded[conductor], true)) is_free[vertex] = false;
    ++vertex;
  }
  return factor_where(std::move(conductances), space, [&](int entity) { return is_free[entity]; });
}

}  // namespace

DirectCurrents::DirectCurrents(const Shell& shell, const Interior& interior,
                               std::span<const Branch> branches) {
  const Space& space = interior.space();
  const Coefficient sigma = conductivity(shell.problem);
  const Block feeds = terminal_loads(space, branches);
  potentials = factor_grounded(assemble(space, grad_grad(sigma)), shell, space).solve(feeds);
  resistance = symmetric_part(transposed_product({&feeds}, potentials));
  const Block loads = current_loads(shell, space, potentials);
  const Sparse laplacian = assemble(space, grad_grad(in_metal(shell.problem)));
  inner = factor_inside(laplacian, shell, interior.space()).solve(loads);
  flux = loads - multiply(laplacian, inner);
  inner_inductance = mu0 * sum_of_components(inner, loads);
}

Block DirectCurrents::moments(const Interior& interior) const {
  return multiply_transposed(interior.from_metal(), flux);
}

/// With Ā the potential of K̄, the energy 2 K·Ā − K̄·Ā lacks only that of K − K̄.
Matrix DirectCurrents::inductance(const Interior& interior, const Block& means,
                                  const Block& field) const {
  return inner_inductance +
         mu0 * (2 * sum_of_components(flux, field) - sum_of_components(moments(interior), means));
}

/// H = curl w, where curl curl w = ∇g in the metal and n × w = 0 on its surface. Nédélec elements
/// give the energy from below, so perfect metal's L remains an upper bound.
Screening::Screening(const Shell& shell, const Interior& interior, Block spread) {
  // It stands in for a gauge, since ∇g has no divergence. Chosen, well above rounding.
  constexpr double leakage = 1e-9;
  const Coefficient metal = in_metal(shell.problem);
  const Sparse laplacian = assemble(interior.space(), grad_grad(metal));
  spread -= factor_inside(laplacian, shell, interior.space()).solve(multiply(laplacian, spread));
  const EntitySet is_inside = entities_inside(shell);
  const Space vectors(shell.topology, entities_by_tets(shell.topology), vector_shapes(2, 0),
                      Interior::order,
                      [&](const Space::Unknown& unknown) { return is_inside[unknown.entity]; });
  const Block loads = multiply(assemble(vectors, interior.space(), value_grad(metal)), spread);
  Sparse stiffness = assemble(vectors, curl_curl(metal));
  stiffness.diagonal() *= 1 + leakage;
  const Block w =
      factor_where(std::move(stiffness), vectors, [](int) { return true; }).solve(loads);
  inductance = mu0 * symmetric_part(transposed_product({&loads}, w));
  const FaceSampler sampler(vectors, Quantity::derivative, 1);
  on_surface.resize(shell.metal_size(), 3 * w.cols());
#pragma omp parallel for schedule(static)
  for (int t = 0; t < shell.metal_size(); ++t) {
    const Vector3 area = vector_of(shell.panels[t].u).cross(vector_of(shell.panels[t].v)) / 2;
    const Eigen::Matrix3Xd h = sampler.sample(shell.sides[t], w);
    on_surface.row(t) = with_rows_joined(-h.colwise().cross(area));
  }
}

}  // namespace stray::surface
