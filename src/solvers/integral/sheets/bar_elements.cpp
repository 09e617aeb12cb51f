#include "linalg/kernels/dense.h"
#include "model/constants.h"
#include "solvers/integral/kernels/couplings.h"
#include "solvers/integral/segments/neighbours.h"
#include "solvers/integral/sheets/circuit_builder.h"

namespace stray::integral {
namespace {

std::vector<int> pieces_for(const Model& model, const Frame& frame) {
  constexpr double bars_in_wavelength = 30, slenderness = 12;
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

Frame with_clearances(Frame frame) {
  if (!frame.bars.empty()) measure_clearances(frame);
  return frame;
}

LayupBars::OwnModes own_modes(const Bar& bar, const Section& section) {
  std::vector<Filament> carriers;
  for (const Carrier& carrier : section.carriers) carriers.push_back(filament_of(bar, carrier));
  const int count = static_cast<int>(carriers.size());
  Matrix couplings(count, count);
  Couplings(std::move(carriers), NearRule::gauss)
      .fill({0, count}, {0, count}, Couplings::Weight::none, couplings.data(), count);
  const Matrix currents = section.currents / std::sqrt(bar.length());
  Matrix whole = mu0 / (4 * pi) * currents.transpose() * couplings * currents;
  whole.diagonal() += section.time_constants;
  const auto [times, mixes] = symmetric_eigenpairs((whole + whole.transpose()) / 2);
  return {mixes, currents * mixes, times.cwiseAbs(),
          mixes.transpose() * section.time_constants.asDiagonal() * mixes};
}

}  // namespace

LayupBars::LayupBars(const Model& model, const Layup& layup)
    : pieces(pieces_for(model, layup.frame)),
      frame(with_clearances(layup.frame).divided(pieces)),
      sections(frame, Resolution{frame.bars.size() > 100 ? 1 : 2, top_frequency(model),
                                 model.accuracy, varied_at(model)}) {
  for (size_t k = 0; k < frame.bars.size(); ++k)
    modes.push_back(own_modes(frame.bars[k], sections[k]));
}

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
    const LayupBars::OwnModes& modes = bars.modes[k];
    int first = 0;
    for (int j = 0; j < modes.currents.cols(); ++j) {
      const int pattern = builder.add_unknown({bar.part}, 1, modes.time_constants[j]);
      const double net = modes.currents.col(j).sum();
      builder.draw(pattern, nodes[bar.from], net), builder.draw(pattern, nodes[bar.to], -net);
      for (int i = 0; i < modes.currents.rows(); ++i)
        builder.carry(pattern, first_panel + i,
                      modes.currents(i, j) * bar.length() * bar.shape.along);
      first = pattern - j;
    }
    for (int i = 0; i < modes.missed.rows(); ++i) {
      for (int j = 0; j < modes.missed.cols(); ++j)
        builder.add_inductance(first + i, first + j, modes.missed(i, j));
    }
  }
  return nodes;
}

}  // namespace stray::integral
