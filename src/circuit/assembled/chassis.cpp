#include "circuit/assembled/chassis.h"

#include <algorithm>
#include <numeric>

#include "linalg/kernels/symmetric.h"
#include "stray/error.h"

namespace stray {
namespace {

/// Chosen: the plate reaches this many times the height of the model's far side beyond the model.
/// The return current that lies further out changes L by about half a percent.
constexpr double margin_in_heights = 8;

std::vector<int> all_but(int number, Eigen::Index count) {
  std::vector<int> others(count);
  std::iota(others.begin(), others.end(), 0);
  others.erase(others.begin() + number);
  return others;
}

/// The same matrix with this branch as its last.
Eigen::MatrixXcd moved_last(const Eigen::MatrixXcd& z, int branch) {
  std::vector<int> order = all_but(branch, z.rows());
  order.push_back(branch);
  return z(order, order);
}

Eigen::MatrixXcd with_short(const Eigen::MatrixXcd& z, int branch) {
  return schur_complement(moved_last(z, branch), z.rows() - 1);
}

}  // namespace

void add_chassis(const Box& model, Problem& problem) {
  const auto& [place, distance, thickness, is_above, material] = *problem.chassis;
  const int layer = is_above ? 0 : 1;
  for (const Lead& lead : problem.assembly.leads) {
    if (std::min(lead.layer, 1) == layer &&
        std::ranges::any_of(lead.path, [&, gap = distance](const Point& point) {
          return point[2] + lead.section[1] >= gap;
        }))
      throw InputError(place + ": the package " + problem.assembly.packages[lead.package].name +
                       " reaches the chassis. Raise `chassis.distance`, which counts from the "
                       "copper, or lower the part's `height`.");
  }
  const double margin = margin_in_heights * (distance + model.high[2] - model.low[2]);
  const double face = is_above ? model.high[2] + distance : model.low[2] - distance,
               back = face + (is_above ? thickness : -thickness);
  const Box plate{{model.low[0] - margin, model.low[1] - margin, std::min(face, back)},
                  {model.high[0] + margin, model.high[1] + margin, std::max(face, back)}};
  problem.bodies.push_back({"chassis", place, material, plate, {}, true});
  if (problem.physics == Physics::mqs) return;
  problem.connections.push_back(
      {place, {reference_terminal, static_cast<int>(problem.terminals.size())}});
  const Point middle{(model.low[0] + model.high[0]) / 2, (model.low[1] + model.high[1]) / 2, back};
  problem.terminals.push_back({"chassis", place, FaceAt{middle}, false});
}

void ground_chassis(Problem& problem, Solution& solution) {
  if (problem.physics == Physics::mqs) return;
  problem.terminals.pop_back(), problem.connections.pop_back();
  const auto terminal = static_cast<int>(problem.terminals.size());
  const int conductor = solution.terminal_conductors.back();
  const auto found = std::ranges::find(solution.branches, terminal, &Branch::from);
  const auto branch = static_cast<int>(found - solution.branches.begin());
  const std::vector<int> others = all_but(branch, std::ssize(solution.branches));
  solution.branches.erase(found);
  for (ImpedanceSamples* samples : {&solution.requested, &solution.dense}) {
    for (size_t k = 0; Eigen::MatrixXcd & z : samples->z)
      z = samples->frequencies[k++] > 0 ? with_short(z, branch)
                                        : Eigen::MatrixXcd(z(others, others));
  }
  const Eigen::VectorXd induced =
      -solution.elastance(others, branch) / solution.elastance(branch, branch);
  solution.elastance = with_short(solution.elastance, branch).real();
  // In Darwin's circuit, a shorted branch is one more mode. The other branches take along the
  // charge that they induce on it, so that their own block is their static elastance.
  for (auto* samples : {&solution.circuit.magnetic, &solution.circuit.elastance}) {
    for (Eigen::MatrixXcd& z : *samples) {
      z = moved_last(z, branch);
      z.leftCols(induced.size()) += z.rightCols(1) * induced.transpose();
      z.topRows(induced.size()) += induced * z.bottomRows(1);
    }
  }
  const std::vector<int> kept = all_but(conductor, solution.c_maxwell.rows());
  solution.c_maxwell = solution.c_maxwell(kept, kept).eval();
  solution.conductors.erase(solution.conductors.begin() + conductor);
  solution.terminal_conductors.pop_back();
  for (int& own : solution.terminal_conductors) own -= own > conductor ? 1 : 0;
  for (Resonance& resonance : solution.resonances)
    resonance.conductor_shares.erase(resonance.conductor_shares.begin() + conductor);
}

}  // namespace stray
