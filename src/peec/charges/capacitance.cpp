#include "peec/charges/capacitance.h"

#include "linalg/kernels/dense.h"
#include "linalg/kernels/symmetric.h"
#include "linalg/kernels/tall.h"
#include "linalg/kernels/triplets.h"
#include "peec/elements/sections/modes.h"
#include "peec/kernels/filament_kernel.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

struct ChargedSection {
  std::vector<EquivalentFilament> equivalents;
  Matrix local;  ///< for a length of 1, in the units of Neumann's integral
};

/// In two dimensions, charge spreads over a section as the current of perfect metal does.
ChargedSection charged_section(const Bar& bar, int level, double accuracy) {
  const Resolution resolution{level, 1, accuracy};
  const SectionModes modes = bar.profile == Profile::circle ? circle_modes(bar, resolution)
                                                            : rectangle_modes(bar, resolution);
  const Matrix to_equivalents =
      level == 0 ? Matrix(modes.to_outer_equivalents.colwise().sum()) : modes.to_outer_equivalents;
  const Matrix least =
      inverse(to_equivalents * solve_definite(modes.outside, to_equivalents.transpose()));
  if (level > 0) {
    const Eigen::Index count = least.rows();
    return {{modes.equivalents.begin() + 1, modes.equivalents.end()},
            4 * pi / mu0 * (least - modes.equivalent_inductances.bottomRightCorner(count, count))};
  }
  // One brick, made larger until charge throughout it has the section's potential.
  const double scale = std::exp(2 * pi / mu0 * (modes.equivalent_inductances(0, 0) - least(0, 0)));
  const Pair& half = modes.equivalents[0].half;
  return {{{{0, 0}, {scale * half[0], scale * half[1]}}}, Matrix::Zero(1, 1)};
}

/// The distances from a node at which the half of a bar is cut.
std::vector<double> cuts_from_node(const Bar& bar, bool is_free_end, int level) {
  const double half = bar.shape.half[0], size = bar.shape.section_size();
  const double longest = std::max(half / (1 << std::max(level - 1, 0)), size);
  const double thickness = 2 * std::min(bar.shape.half[1], bar.shape.half[2]);
  std::vector<double> cuts{0};
  double piece =
      is_free_end ? (level == 0 ? 2 * size : std::max(thickness, size / 16) / level) : longest;
  for (; cuts.back() + 1.5 * std::min(piece, longest) < half; piece *= level == 0 ? 5 : 3)
    cuts.push_back(cuts.back() + std::min(piece, longest));
  cuts.push_back(half);
  return cuts;
}

/// Halves the pieces beside a small conductor, whose image would otherwise fall within one of them
/// at each level.
void cut_beside(const std::vector<Ball>& conductors, const Bar& bar, double side, int level,
                std::vector<double>& cuts) {
  constexpr double distances_in_piece = 4;
  for (size_t k = 1; k < cuts.size();) {
    const double length = cuts[k] - cuts[k - 1], middle = (cuts[k] + cuts[k - 1]) / 2;
    const Point place = bar.shape.end(side * (1 - middle / bar.shape.half[0]));
    const auto is_near = [&](const Ball& ball) {
      return length * (1 << level) >
             distances_in_piece * std::max(norm(ball.center - place) - length / 2, ball.radius);
    };
    if (length > bar.shape.section_size() && std::ranges::any_of(conductors, is_near))
      cuts.insert(cuts.begin() + static_cast<std::ptrdiff_t>(k), middle);
    else
      ++k;
  }
}

}  // namespace

Capacitance::Panels Capacitance::lay_panels(const SegmentGraph& graph,
                                            const std::vector<Ball>& conductors, int level,
                                            double accuracy) {
  const std::vector<int> degrees = graph.degrees();
  // A terminal may join the faces of several bars.
  const auto is_end = [&](const Bar& bar, int node) {
    return degrees[node] == 1 || bar.has_face[node == bar.from ? 0 : 1];
  };
  std::map<std::tuple<Profile, float, float, float>, ChargedSection> sections;
  Panels panels;
  Triplets local, lengths;
  const auto add = [&](const Bar& piece, const ChargedSection& section, std::array<int, 2> nodes) {
    const size_t first = panels.shapes.size();
    for (size_t i = 0; i < section.equivalents.size(); ++i) {
      panels.shapes.push_back(filament_of(piece, section.equivalents[i]));
      for (const int node : nodes) lengths.emplace_back(first + i, node, piece.length() / 2);
      for (size_t j = 0; j < section.equivalents.size(); ++j)
        local.emplace_back(first + i, first + j, piece.length() * section.local(i, j));
    }
  };
  for (const Bar& bar : graph.bars) {
    const auto [entry, fresh] = sections.try_emplace(
        {bar.profile, bar.shape.half[1], bar.shape.half[2], ribbon_thickness(bar, level)});
    if (fresh) entry->second = charged_section(bar, level, accuracy);
    // Halves this short would only share one charge between them.
    if (!is_end(bar, bar.from) && !is_end(bar, bar.to) &&
        bar.length() * (1 << level) < 16 * bar.shape.section_size()) {
      add(bar, entry->second, {bar.from, bar.to});
      continue;
    }
    for (const double side : {-1.0, 1.0}) {
      const int node = side < 0 ? bar.from : bar.to;
      std::vector<double> cuts = cuts_from_node(bar, is_end(bar, node), level);
      cut_beside(conductors, bar, side, level, cuts);
      Bar piece = bar;
      for (size_t k = 1; k < cuts.size(); ++k) {
        piece.shape.half[0] = (cuts[k] - cuts[k - 1]) / 2;
        piece.shape.center = bar.shape.end(side * (1 - (cuts[k] + cuts[k - 1]) / bar.length()));
        add(piece, entry->second, {node, node});
      }
      if (!is_end(bar, node)) continue;
      piece.shape.center = bar.shape.end(side);
      // Thinner at each level, so that a narrow gap before the face shows in the estimate.
      piece.shape.half[0] = std::min(bar.shape.half[1], bar.shape.half[2]) / (16 << 2 * level);
      add(piece, {{whole_section(bar)}, Matrix::Zero(1, 1)}, {node, node});
    }
  }
  const auto count = std::ssize(panels.shapes);
  panels.local = sparse_of(local, count, count);
  panels.lengths = sparse_of(lengths, count, graph.node_count);
  return panels;
}

Capacitance::Capacitance(const SegmentGraph& graph, const std::vector<Ball>& conductors, int level,
                         double accuracy)
    : panels_(lay_panels(graph, conductors, level, accuracy)),
      coefficients_(std::make_unique<FilamentKernel>(panels_.shapes, NearRule::gauss,
                                                     PartialInductances::Weight::none)),
      preconditioner_(SparseInverse(coefficients_).factor(panels_.local, 1)) {}

/// Solves for the panels' charges per metre by preconditioned conjugate gradients. Each column has
/// its own α and β, since a block method would cost the square of the number of conductors.
Capacitance::Response Capacitance::respond(const Block& potentials, double energy_tolerance) const {
  constexpr int most_iterations = 300;
  using Row = Eigen::Array<double, 1, Eigen::Dynamic>;
  const auto over = [](const Row& top, const Row& bottom) -> Row {
    return (bottom == 0).select(0, top / bottom);
  };
  Block residual = multiply(panels_.lengths, potentials),
        direction = preconditioner_.solve(residual);
  Block densities = zeros(residual.rows(), residual.cols());
  const Row start = column_dots(residual, direction);
  Row energy = start;
  for (int iteration = 0; !(energy <= energy_tolerance * start).all(); ++iteration) {
    if (iteration == most_iterations)
      throw std::runtime_error(
          "the capacitance of the segments did not converge. Look for conductors that overlap, or "
          "use `physics: mqs`");
    Block ap = coefficients_.times(direction);
    ap += multiply(panels_.local, direction);
    const Row alpha = over(energy, column_dots(direction, ap)), before = energy;
    densities.array() += direction.array().rowwise() * alpha;
    residual.array() -= ap.array().rowwise() * alpha;
    const Block next = preconditioner_.solve(residual);
    energy = column_dots(residual, next);
    const Row beta = over(energy, before);
    direction.array() = next.array() + direction.array().rowwise() * beta;
  }
  const Block charges = 4 * pi * eps0 * multiply_transposed(panels_.lengths, densities);
  const Matrix energies =
      potentials.transpose() * charges + 4 * pi * eps0 * densities.transpose() * residual;
  return {charges, symmetric_part(energies), potentials};
}

/// Keeps every combination that is not lost in rounding.
Matrix Capacitance::worth_solving(const Block& potentials) const {
  const Eigenpairs sizes = symmetric_eigenpairs(potentials.transpose() * potentials);
  return sizes.vectors.rightCols((sizes.values.array() > 1e-12 * sizes.values.maxCoeff()).count());
}

}  // namespace stray::peec
