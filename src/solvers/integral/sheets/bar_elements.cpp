#include "linalg/kernels/dense.h"
#include "model/constants.h"
#include "solvers/integral/kernels/couplings.h"
#include "solvers/integral/segments/neighbours.h"
#include "solvers/integral/sheets/circuit_builder.h"

namespace stray::integral {
namespace {

/// To the nearest layer that a nearly level bar passes over or under.
double gap_to_layers(const Layup& layup, const Bar& bar) {
  constexpr double steepest = 0.1;
  const Filament& f = bar.shape;
  const double half =
      bar.profile == Profile::circle ? f.half[1] : f.reach(2) - f.half[0] * std::abs(f.along[2]);
  double least = HUGE_VAL;
  if (std::abs(f.along[2]) > steepest) return least;
  for (const Island& island : layup.islands) {
    const MetalLayer& layer = layup.layers[island.layer];
    const double gap = std::max(f.center[2] - layer.top(), layer.z - f.center[2]) - half;
    const auto is_over = [&](double side) {
      return holds(island.outline, {f.end(side)[0], f.end(side)[1]});
    };
    if (gap > 0 && gap < std::min(least, f.section_size()) &&
        std::ranges::any_of(std::array{-0.9, -0.45, 0.0, 0.45, 0.9}, is_over))
      least = gap;
  }
  return least;
}

/// A layer must not be so near a round wire that it tells the filaments of its outline apart.
int first_level(const Layup& layup) {
  constexpr int many_bars = 100, highest = 4;
  constexpr double gaps_between_filaments = 4;
  int level = layup.frame.bars.size() > many_bars ? 1 : 2;
  for (const Bar& bar : layup.frame.bars) {
    if (bar.profile != Profile::circle) continue;
    const double widest = gaps_between_filaments * gap_to_layers(layup, bar);
    while (level < highest && 2 * pi * bar.shape.half[1] / (carrier_count(bar, level) - 1) > widest)
      ++level;
  }
  return level;
}

std::vector<int> pieces_for(const Model& model, const Frame& frame, int level) {
  constexpr double bars_in_wavelength = 30;
  // Each level shortens the pieces, so that the estimate sees what their length misses.
  const double slenderness = std::max(27 / std::pow(1.5, level), 5.0);
  const double longest = model.physics == Physics::darwin
                             ? light_speed / top_frequency(model) / bars_in_wavelength
                             : HUGE_VAL;
  std::vector<int> pieces;
  for (const Bar& bar : frame.bars)
    pieces.push_back(static_cast<int>(std::clamp(
        std::ceil(bar.length() / std::min(longest, slenderness * bar.shape.section_size())), 1.0,
        50.0)));
  return pieces;
}

Frame with_clearances(const Layup& layup) {
  Frame frame = layup.frame;
  if (!frame.bars.empty()) measure_clearances(frame);
  for (Bar& bar : frame.bars) bar.clearance = std::min(bar.clearance, gap_to_layers(layup, bar));
  return frame;
}

LayupBars::OwnModes own_modes(const Bar& bar, const Section& section) {
  std::vector<Filament> carriers;
  for (const Carrier& carrier : section.carriers)
    carriers.push_back(current_filament(bar, carrier));
  const int count = static_cast<int>(carriers.size());
  Matrix couplings(count, count);
  Couplings(std::move(carriers), NearRule::gauss)
      .fill({0, count}, {0, count}, Couplings::Weight::none, couplings.data(), count);
  const Matrix currents = amperes_in_carriers(bar, section);
  Matrix whole = mu0 / (4 * pi) * currents.transpose() * couplings * currents;
  whole.diagonal() += section.time_constants;
  const auto [times, mixes] = symmetric_eigenpairs((whole + whole.transpose()) / 2);
  return {mixes, currents * mixes, times.cwiseAbs(),
          mixes.transpose() * section.time_constants.asDiagonal() * mixes};
}

}  // namespace

LayupBars::LayupBars(const Model& model, const Layup& layup, std::optional<int> wanted_level)
    : level(wanted_level ? *wanted_level : first_level(layup)),
      pieces(pieces_for(model, layup.frame, level)),
      frame(with_clearances(layup).divided(pieces)),
      sections(frame, Resolution{level, top_frequency(model), model.accuracy, varied_at(model)}) {
  for (size_t k = 0; k < frame.bars.size(); ++k)
    modes.push_back(own_modes(frame.bars[k], sections[k]));
}

std::vector<Feed> add_bar_patterns(const Layup& layup, const LayerMesh& mesh, const LayupBars& bars,
                                   CircuitBuilder& builder) {
  std::vector<Feed> nodes(bars.frame.node_count);
  for (const auto& [node, contact] : layup.feet) nodes[node] = mesh.shares(contact);
  for (Feed& feed : nodes) {
    if (feed.empty()) feed = {{builder.add_nodes(1), 1}};
  }
  Indices node_panels(nodes.size());
  for (size_t k = 0; k < bars.frame.bars.size(); ++k) {
    const Bar& bar = bars.frame.bars[k];
    const Section& section = bars.sections[k];
    const int first_panel = builder.panel_count();
    node_panels[bar.from] = node_panels[bar.to] = first_panel;
    Feed middle;
    for (const int end : {bar.from, bar.to}) {
      for (const auto& [node, share] : nodes[end]) middle.emplace_back(node, share / 2);
    }
    for (const Carrier& carrier : section.carriers) {
      builder.circuit.filaments.push_back(current_filament(bar, carrier));
      builder.add_panel(Panel::of(builder.circuit.filaments.back()), {bar.part}, middle);
    }
    const LayupBars::OwnModes& modes = bars.modes[k];
    int first = 0;
    for (int j = 0; j < modes.currents.cols(); ++j) {
      const int pattern = builder.add_unknown({bar.part}, 1, modes.time_constants[j]);
      const double net = modes.currents.col(j).sum();
      builder.draw(pattern, nodes[bar.from], net), builder.draw(pattern, nodes[bar.to], -net);
      for (int i = 0; i < modes.currents.rows(); ++i)
        builder.carry(pattern, first_panel + i,
                      modes.currents(i, j) * builder.circuit.panels[first_panel + i].u);
      first = pattern - j;
    }
    for (int i = 0; i < modes.missed.rows(); ++i) {
      for (int j = 0; j < modes.missed.cols(); ++j)
        builder.add_inductance(first + i, first + j, modes.missed(i, j));
    }
  }
  builder.circuit.bar_nodes = {&bars, nodes, node_panels};
  return nodes;
}

}  // namespace stray::integral
