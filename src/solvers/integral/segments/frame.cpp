#include "solvers/integral/segments/frame.h"

#include <fmt/core.h>

#include "model/disjoint_sets.h"
#include "solution/conductors.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray::integral {

Filament bar_between(const Point& start, const Point& end, const Point& across, const Pair& size) {
  return {0.5 * (start + end),
          unit(end - start),
          across,
          {norm(end - start) / 2, size[0] / 2, size[1] / 2}};
}

void Frame::merge_nodes(const std::vector<int>& root) {
  std::vector<int> numbers(root.size(), -1);
  node_count = 0;
  for (Bar& bar : bars) {
    for (int* node : {&bar.from, &bar.to}) {
      if (numbers[root[*node]] < 0) numbers[root[*node]] = node_count++;
      *node = numbers[root[*node]];
    }
  }
  for (int& node : terminal_nodes) node = numbers[root[node]];
}

Frame Frame::divided(const std::vector<int>& pieces) const {
  Frame finer{node_count, {}, terminal_nodes, part_names, part_places};
  for (size_t k = 0; k < bars.size(); ++k) {
    Bar piece = bars[k];
    piece.shape.half[0] /= pieces[k];
    piece.uncertain_length /= pieces[k];
    for (int i = 0; i < pieces[k]; ++i) {
      piece.shape.center = bars[k].shape.end((2.0 * i + 1) / pieces[k] - 1);
      piece.to = i + 1 == pieces[k] ? bars[k].to : finer.node_count++;
      piece.has_face = {i == 0 && bars[k].has_face[0], i + 1 == pieces[k] && bars[k].has_face[1]};
      finer.bars.push_back(piece);
      piece.from = piece.to;
    }
  }
  return finer;
}

std::vector<int> Frame::degrees() const {
  std::vector<int> counts(node_count);
  for (const Bar& bar : bars) ++counts[bar.from], ++counts[bar.to];
  return counts;
}

double Frame::size() const {
  Point low = bars.front().shape.center, high = low;
  for (const Bar& bar : bars) {
    for (int k = 0; k < 3; ++k) {
      low[k] = std::min(low[k], bar.shape.center[k] - bar.shape.reach(k));
      high[k] = std::max(high[k], bar.shape.center[k] + bar.shape.reach(k));
    }
  }
  return norm(high - low);
}

FrameConductors find_conductors(const Model& model, const Frame& frame) {
  DisjointSets pieces(frame.node_count);
  for (const Bar& bar : frame.bars) pieces.join(bar.from, bar.to);
  std::vector<MetalItem> items;
  for (const Bar& bar : frame.bars)
    items.push_back(
        {pieces.find(bar.from), bar.part, std::min(bar.shape.end(-1), bar.shape.end(1))});
  const ConductorList list(frame.part_names, items, 1e-6 * frame.size());
  std::vector<int> of_node, of_terminal;
  for (int node = 0; node < frame.node_count; ++node)
    of_node.push_back(list.of_piece.at(pieces.find(node)));
  std::map<int, std::string> taken;
  for (size_t k = 0; k < model.terminals.size(); ++k) {
    const Terminal& terminal = model.terminals[k];
    const std::string place = fmt::format("{}: terminal {}", terminal.place, quote(terminal.name));
    const int node = frame.terminal_nodes[k];
    if (node < 0)
      throw InputError(place +
                       ": no segment or plane reaches its node, or it lies in a hole. Name one "
                       "that is on the metal.");
    if (!taken.emplace(node, terminal.name).second)
      throw InputError(
          fmt::format("{}: it falls on the same node as {}, or is shorted to it. Move one, or give "
                      "the plane a finer grid.",
                      place, quote(taken[node])));
    of_terminal.push_back(of_node[node]);
  }
  std::vector<double> lengths(list.names.size());
  for (const Bar& bar : frame.bars) lengths[of_node[bar.from]] += bar.length();
  return {lay_out_branches(list.names, of_terminal, model.physics, true), of_node, lengths};
}

}  // namespace stray::integral
