#include "circuit/assembled/design_changes.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "problem/pcb/board.h"

namespace stray {

using namespace polygons;

namespace {

// All of these numbers are chosen.
/// The spread of a dielectric's thickness: a fabricator's tolerance, and that of an assumed one on
/// a board with two layers and with more.
constexpr double known_spread = 0.1, assumed_core_spread = 0.3, assumed_prepreg_spread = 0.8;
/// What can usually be built: the thinnest prepreg, the height of a flat package's clip, the
/// shortest lead, and how far an outline may move.
constexpr double thinnest_dielectric = 0.075e-3, flat_height = 0.45e-3, shortest_lead = 0.5e-3,
                 widening = 0.25e-3, widened_radius = 4e-3;
/// A change that gains less than this share of L is not worth naming.
constexpr double least_gain = 1e-3;

double spread_of(const pcb::Board& board, const pcb::Dielectric& gap) {
  if (std::ranges::count(board.assumed_thicknesses, gap.name) == 0) return known_spread;
  return board.layers.size() == 2 ? assumed_core_spread : assumed_prepreg_spread;
}

/// The changes of L, downward and upward, as a length goes from x / (1 + spread) to x (1 + spread).
Pair swing_of(double gradient, double spread) {
  const Pair swing{spread / (1 + spread), spread};
  return gradient > 0 ? gradient * swing : -gradient * Pair{swing[1], swing[0]};
}

void add_dielectrics(const pcb::Board& board, const Eigen::VectorXd& gradients,
                     std::vector<NamedValue>& changes) {
  for (int k = 0; const pcb::Dielectric& gap : board.dielectrics) {
    const double thinner = std::max(gap.thickness / 2, thinnest_dielectric);
    changes.push_back(
        {fmt::format("Thin the dielectric between {} and {} from {:.3g} to {:.3g} mm.",
                     board.layers[k].name, board.layers[k + 1].name, 1e3 * gap.thickness,
                     1e3 * thinner),
         gradients[k] * (1 - thinner / gap.thickness)});
    ++k;
  }
}

/// Packages of one family are changed together.
void add_packages(const Assembly& assembly, const Eigen::VectorXd& gradients, double l,
                  std::vector<NamedValue>& changes) {
  struct Family {
    std::vector<std::string> names;
    double of_flat = 0, of_trimming = 0;
    bool is_capacitor = false;
  };
  std::map<std::string, Family> families;
  for (int k = 0; const Package& package : assembly.packages) {
    const double per_metre = gradients[k] / package.height;
    if (gradients[k++] < least_gain * l || package.spread == 0) continue;
    Family& family = families[package.family];
    family.names.push_back(assembly.parts[package.part].name);
    family.is_capacitor = assembly.parts[package.part].impedance.elastance > 0;
    family.of_trimming +=
        per_metre * std::max(package.lead_length.value_or(0) - shortest_lead, 0.0);
    if (package.height > 2 * flat_height)
      family.of_flat += per_metre * (package.height - flat_height);
  }
  for (const auto& [name, family] : families) {
    const std::string parts = fmt::format("{}", fmt::join(family.names, ", "));
    changes.push_back({fmt::format("Seat {} down on the board, with {:g} mm of lead left.", parts,
                                   1e3 * shortest_lead),
                       family.of_trimming});
    changes.push_back(
        {family.is_capacitor
             ? fmt::format("Put a ceramic chip capacitor directly at the pads of {}.", parts)
             : fmt::format("Use a flat surface-mount package in place of {} for {}.", name, parts),
         family.of_flat});
  }
}

/// The place on each net's outlines where a little more copper gains the most.
void add_outlines(const Fields& fields, int port, std::vector<NamedValue>& changes) {
  constexpr size_t most_centres = 200;
  struct Piece {
    Pair at;
    double gain;
  };
  for (const LayerCurrents& layer : fields.layers) {
    std::map<int, std::vector<Piece>> by_net;
    for (size_t k = 0; k < layer.outline.size(); ++k) {
      const auto& [from, to] = layer.outline[k];
      by_net[layer.outline_bodies[k]].push_back(
          {0.5 * (from + to), layer.shape_gradients[port][k] * norm(to - from) * widening});
    }
    for (auto& [net, pieces] : by_net) {
      std::ranges::sort(pieces, std::greater{}, &Piece::gain);
      Piece best{};
      for (size_t k = 0; k < std::min(pieces.size(), most_centres); ++k) {
        Piece around{pieces[k].at, 0};
        for (const Piece& piece : pieces)
          around.gain += norm(piece.at - around.at) < widened_radius ? piece.gain : 0;
        if (around.gain > best.gain) best = around;
      }
      changes.push_back(
          {fmt::format(
               "Widen {} on {} by {:g} mm at each edge, within {:g} mm of ({:.1f}, {:.1f}).",
               fields.body_names[net], layer.name, 1e3 * widening, 1e3 * widened_radius,
               1e3 * best.at[0], 1e3 * best.at[1]),
           best.gain});
    }
  }
}

}  // namespace

// The packages may all be wrong in one direction, and so may the dielectrics. Those two errors and
// that of the field solution are independent.
std::array<double, 2> inductance_range(const Problem& problem, const Solution& solution, int port,
                                       double l) {
  Pair of_packages{}, of_stackup{};
  if (const auto& gradients = solution.gradients) {
    for (int k = 0; const Package& package : problem.assembly.packages)
      of_packages = of_packages + swing_of(gradients->of_packages(k++, port), package.spread);
    const pcb::Board& board = *problem.board->board;
    for (int k = 0; const pcb::Dielectric& gap : board.dielectrics)
      of_stackup =
          of_stackup + swing_of(gradients->of_dielectrics(k++, port), spread_of(board, gap));
  }
  const auto swing = [&](int side) {
    return std::hypot(of_packages[side], of_stackup[side], solution.error_estimate.l * l);
  };
  constexpr double least_share = 0.1;
  return {std::max(l - swing(0), least_share * l), l + swing(1)};
}

std::vector<NamedValue> best_changes(const Problem& problem, const Solution& solution, int port,
                                     double l) {
  constexpr size_t most_changes = 3;
  if (!solution.gradients) return {};
  std::vector<NamedValue> changes;
  add_dielectrics(*problem.board->board, solution.gradients->of_dielectrics.col(port), changes);
  add_packages(problem.assembly, solution.gradients->of_packages.col(port), l, changes);
  add_outlines(*solution.fields, port, changes);
  std::ranges::stable_sort(changes, std::greater{}, &NamedValue::value);
  std::erase_if(changes,
                [&](const NamedValue& change) { return !(change.value > least_gain * l); });
  changes.resize(std::min(changes.size(), most_changes));
  return changes;
}

}  // namespace stray
