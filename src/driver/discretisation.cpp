#include "driver/discretisation.h"

#include "problem/constants.h"

namespace stray {
namespace {

/// A key that only the finite elements use shows that the model was written for them.
const char* key_of_finite_elements(const Problem& problem) {
  const MeshSettings &mesh = problem.mesh, usual;
  if (problem.solver == Solver::direct) return "solver";
  if (problem.skin_effect == SkinEffect::volume) return "skin_effect";
  if (problem.boundary.radius) return "boundary";
  return mesh.size || mesh.order != usual.order || !mesh.adapt ? "mesh" : nullptr;
}

}  // namespace

Assessment assess_bodies(const Problem& problem, const std::string& merit) {
  const char* key = key_of_finite_elements(problem);
  if (key == nullptr || problem.method != Method::automatic) return {Assessment::Fit::good, merit};
  return {Assessment::Fit::poor, std::string("`") + key + "` is set for them"};
}

Eigen::MatrixXcd Goals::field_currents(const Eigen::MatrixXcd& branch_impedance) const {
  constexpr Eigen::Index ports_in_report = 6;
  const Eigen::MatrixXcd currents = branch_currents(wiring, branch_impedance);
  return currents.leftCols(fields == FieldKind::volume || !wiring.own.empty()
                               ? currents.cols()
                               : std::min(currents.cols(), ports_in_report));
}

Eigen::MatrixXcd Goals::lumped_currents(const Solution& solution, double frequency) const {
  return stray::lumped_currents(wiring, solution.r_lumped + laplace(frequency) * solution.l_lumped);
}

double budget_share(const Problem& problem) {
  return static_cast<double>(problem.mesh.max_unknowns) /
         static_cast<double>(MeshSettings{}.max_unknowns);
}

}  // namespace stray
