#include "peec/layers/bar_charges.h"

#include "peec/charges/capacitance.h"

namespace stray::peec {

BarCharges::BarCharges(const LayeredStructure& structure, const SheetCircuit& circuit) {
  const auto& [bars, nodes, node_panels] = circuit.bar_nodes;
  if (bars->graph.bars.empty()) return;
  const Capacitance::Panels all =
      Capacitance::lay_panels(bars->graph, {}, bars->level, bars->sections.resolution->accuracy);
  std::vector<Eigen::Triplet<double>> per_length;
  for (int k = 0; k < all.shapes.size(); ++k) {
    const Filament& shape = all.shapes[k];
    const int node = static_cast<int>(Sparse::InnerIterator(all.lengths, k).col());
    if (!circuit.holds_charge(node_panels[node])) continue;
    // The end face of a foot lies on its layer, and so holds no charge.
    const bool is_face = 8 * shape.half[0] < std::min(shape.half[1], shape.half[2]);
    if (is_face && std::ranges::count(structure.feet, node, &std::pair<int, Contact>::first) > 0)
      continue;
    per_length.emplace_back(shapes.size(), k, 0.5 / shape.half[0]);
    shapes.push_back(shape), panels.push_back(node_panels[node]);
    Feed& feed = feeds.emplace_back();
    for (Sparse::InnerIterator end(all.lengths, k); end; ++end) {
      for (const auto& [number, share] : nodes[end.col()])
        feed.emplace_back(number, share * end.value() / (2 * shape.half[0]));
    }
  }
  Sparse scales(std::ssize(shapes), std::ssize(all.shapes));
  scales.setFromTriplets(per_length.begin(), per_length.end());
  local = Sparse(scales * all.local * Sparse(scales.transpose()));
}

}  // namespace stray::peec
