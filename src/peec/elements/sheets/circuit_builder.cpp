#include "peec/elements/sheets/circuit_builder.h"

#include "problem/constants.h"

namespace stray::peec {

double slope_inductance(double length, double width) {
  return mu0 / (2 * pi) * length / 12 * std::log(1 + 0.87 * length / width);
}

int CircuitBuilder::add_unknown(const Owner& owner, double resistance, double rough_inductance) {
  scales_.push_back(1 / std::sqrt(resistance));
  rough_.push_back(rough_inductance / resistance);
  circuit.owners.push_back(owner);
  return static_cast<int>(scales_.size()) - 1;
}

int CircuitBuilder::add_panel(const Panel& panel, const Owner& owner, Feed feed) {
  circuit.panels.push_back(panel), circuit.panel_owners.push_back(owner);
  circuit.panel_feeds.push_back(std::move(feed));
  return static_cast<int>(circuit.panels.size()) - 1;
}

void CircuitBuilder::draw(int unknown, int node, double current) {
  divergence_.emplace_back(node, unknown, current * scales_[unknown]);
}

void CircuitBuilder::draw(int unknown, const Feed& feed, double current) {
  for (const auto& [node, share] : feed) draw(unknown, node, share * current);
}

void CircuitBuilder::add_inductance(int unknown, int other, double inductance) {
  own_.emplace_back(unknown, other, inductance * scales_[unknown] * scales_[other]);
}

void CircuitBuilder::carry(int unknown, int panel, const Point& moment) {
  for (int k = 0; k < 3; ++k) {
    if (moment[k] != 0) moments_.emplace_back(3 * panel + k, unknown, moment[k] * scales_[unknown]);
  }
}

void CircuitBuilder::add_skin(const SkinLaw& law, double resistance,
                              const std::vector<std::pair<int, double>>& sum) {
  SkinRows& skin =
      skins_
          .try_emplace({law.order, std::lround(std::log(law.time_constant) / law_tolerance_)},
                       SkinRows{law})
          .first->second;
  for (const auto& [unknown, weight] : sum)
    skin.entries.emplace_back(skin.rows, unknown,
                              std::sqrt(resistance) * weight * scales_[unknown]);
  ++skin.rows;
}

void CircuitBuilder::finish() {
  const auto n = std::ssize(scales_);
  circuit.scales = Vector::Map(scales_.data(), n);
  circuit.own_inductances = sparse_of(own_, n, n);
  circuit.rough_inductances = Vector::Map(rough_.data(), n);
  circuit.divergence = sparse_of(divergence_, nodes_, n);
  circuit.moments = sparse_of(moments_, 3 * std::ssize(circuit.panels), n);
  for (const auto& [key, skin] : skins_) {
    const Sparse rows = sparse_of(skin.entries, skin.rows, n), columns = rows.transpose();
    circuit.skins.push_back({skin.law, columns * rows});
  }
}

}  // namespace stray::peec
