#include "model/constants.h"
#include "solvers/integral/segments/neighbours.h"
#include "solvers/integral/sheets/circuit_builder.h"

namespace stray::integral {
namespace {

Frame cut_bars(const Model& model, const Layup& layup) {
  constexpr double bars_in_wavelength = 30, slenderness = 12;
  Frame frame = layup.frame;
  if (frame.bars.empty()) return frame;
  measure_clearances(frame);
  const double longest = model.physics == Physics::darwin
                             ? light_speed / top_frequency(model) / bars_in_wavelength
                             : HUGE_VAL;
  std::vector<int> pieces;
  for (const Bar& bar : frame.bars)
    pieces.push_back(static_cast<int>(std::clamp(
        std::ceil(bar.length() / std::min(longest, slenderness * bar.shape.section_size())), 1.0,
        50.0)));
  return frame.divided(pieces);
}

}  // namespace

LayupBars::LayupBars(const Model& model, const Layup& layup)
    : frame(cut_bars(model, layup)),
      sections(frame,
               Resolution{frame.bars.size() > 100 ? 1 : 2, top_frequency(model), model.accuracy}) {}

/// Charge lies on the carriers of a bar's outline.
std::vector<Feed> add_bar_patterns(const Layup& layup, const LayerMesh& mesh, const LayupBars& bars,
                                   CircuitBuilder& builder) {
  std::vector<Feed> nodes(bars.frame.node_count);
  for (const auto& [node, contact] : layup.feet) nodes[node] = mesh.shares(contact);
  for (Feed& feed : nodes) {
    if (feed.empty()) feed = {{builder.add_nodes(1), 1}};
  }
  for (size_t k = 0; k < bars.frame.bars.size(); ++k) {
    const Bar& bar = bars.frame.bars[k];
    const Section& section = bars.sections[k];
    const int first_panel = builder.panel_count();
    Feed middle;
    for (const int end : {bar.from, bar.to}) {
      for (const auto& [node, share] : nodes[end]) middle.emplace_back(node, share / 2);
    }
    for (const Carrier& carrier : section.carriers) {
      builder.circuit.filaments.push_back(filament_of(bar, carrier));
      builder.add_panel(Panel::of(builder.circuit.filaments.back()), {bar.part},
                        &carrier == section.carriers.data() ? Feed{} : middle);
    }
    const Matrix currents = section.currents / std::sqrt(bar.length());
    for (int j = 0; j < currents.cols(); ++j) {
      const double net = currents.col(j).sum();
      const double rough = net * net * std::log(1.5 + bar.length() / bar.shape.section_size()) +
                           0.5 * currents.col(j).squaredNorm();
      const int pattern = builder.add_unknown(
          {bar.part}, 1,
          mu0 / (2 * pi) * bar.length() * rough + std::max(-section.time_constants[j], 0.0),
          section.time_constants[j]);
      builder.draw(pattern, nodes[bar.from], net), builder.draw(pattern, nodes[bar.to], -net);
      for (int i = 0; i < currents.rows(); ++i)
        builder.carry(pattern, first_panel + i, currents(i, j) * bar.length() * bar.shape.along);
    }
  }
  return nodes;
}

}  // namespace stray::integral
