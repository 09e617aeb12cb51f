#include "peec/layers/refinement.h"

#include "driver/estimate.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

/// Into how many cells one may be cut in a step. Chosen.
constexpr double most_pieces = 24;

/// A pass aims this far below the target, so that the next is likely the last.
constexpr double aim_below = 0.75;

/// What the mesh may add to a model error, in quadrature. It is at least half of that error.
double allowance(double aim, double model_error) {
  return std::max(std::sqrt(std::max(aim * aim - model_error * model_error, 0.0)), model_error / 2);
}

/// A cell's error falls with the number of its pieces, so the fewest in all go with its root.
Vector pieces_for(const Vector& errors, double reduction, double most_cells) {
  const auto pieces = [&](double scale) -> Vector {
    return (scale * errors.cwiseSqrt()).cwiseMax(1).cwiseMin(most_pieces);
  };
  double low = 0.1, high = 1e6;
  for (int step = 0; step < 30; ++step) {
    const double middle = std::sqrt(low * high);
    const Vector counts = pieces(middle);
    (counts.sum() < most_cells && errors.cwiseQuotient(counts).sum() > reduction * errors.sum()
         ? low
         : high) = middle;
  }
  return pieces(low);
}

void add_samples(Pair a, Pair b, Pair c, double pieces, double area,
                 std::vector<Triangulation::SizeConstraint>& constraints) {
  if (pieces < 2) return constraints.push_back({1.0 / 3 * (a + b + c), area});
  if (norm(c - a) > std::max(norm(b - a), norm(c - b))) std::swap(b, c);
  if (norm(c - b) > norm(b - a)) std::swap(a, c);
  add_samples(a, 0.5 * (a + b), c, pieces / 2, area, constraints);
  add_samples(0.5 * (a + b), b, c, pieces / 2, area, constraints);
}

}  // namespace

// Under darwin, the planes of a pair carry waves on meshes that do not match. The steps in their
// charge then hold (k h)² h / 100 gaps of a wave's energy.
double longest_edge(const Problem& problem, const LayeredStructure& structure) {
  double longest = problem.mesh.size.value_or(norm(structure.bounds().size()) / 6);
  if (problem.physics != Physics::darwin) return longest;
  double permittivity = 1, gap = HUGE_VAL;
  for (const DielectricSlab& slab : structure.dielectrics)
    permittivity = std::max(permittivity, slab.material.permittivity);
  for (const MetalLayer& a : structure.layers) {
    for (const MetalLayer& b : structure.layers)
      gap = a.z > b.top() ? std::min(gap, a.z - b.top()) : gap;
  }
  const double wave_number =
      2 * pi * top_frequency(problem) * std::sqrt(permittivity) / light_speed;
  const double for_waves =
      std::min(3.5 * std::sqrt(problem.accuracy) / wave_number,
               std::cbrt(50 * problem.accuracy * gap / (wave_number * wave_number)));
  return std::min(longest, std::max(for_waves, longest / 20));
}

Excess::Excess(const LayerPass& pass)
    : can_split(std::ssize(pass.mesh.cells)), of_cells(Vector::Zero(can_split.size())) {
  for (int c = 0; c < can_split.size(); ++c)
    can_split[c] = pass.mesh.can_split(c, pass.structure) ? 1 : 0;
}

Excess::Excess(const LayerPass& pass, const Indicators& indicators,
               const ErrorEstimate& model_error)
    : Excess(pass) {
  const double accuracy = pass.problem.accuracy;
  add(indicators.l, allowance(accuracy, model_error.l));
  add(indicators.r, allowance(resistance_allowance * accuracy, model_error.r));
  add(indicators.c, allowance(accuracy, model_error.c));
}

void Excess::add(const Block& errors, double allowed) {
  for (Eigen::Index k = 0; k < errors.cols(); ++k) {
    const double share = errors.col(k).dot(can_split) / allowed;
    worst = std::max(worst, share);
    if (share < aim_below) continue;
    const double weight = std::min(share - aim_below + 0.1, 1.0) / allowed;
    of_cells += weight * errors.col(k).cwiseProduct(can_split);
  }
}

IslandConstraints constraints_for(const LayerPass& pass, const Excess& excess, double growth) {
  const LayerMesh& mesh = pass.mesh;
  const auto cells = static_cast<double>(mesh.cells.size());
  // Keeping the triangles well shaped adds about as many again.
  const Vector pieces = pieces_for(excess.of_cells, std::max(aim_below / excess.worst, 0.2),
                                   cells * (1 + (growth - 1) / 2));
  IslandConstraints constraints(pass.structure.islands.size());
  for (int c = 0; c < mesh.cells.size(); ++c) {
    if (pieces[c] >= 1.3)
      add_samples(mesh.corner(c, 0), mesh.corner(c, 1), mesh.corner(c, 2), pieces[c],
                  1.3 * mesh.cells[c].area / pieces[c], constraints[mesh.cells[c].island]);
  }
  return constraints;
}

}  // namespace stray::peec
