#include "peec/elements/segments/segment_graph.h"

#include <fmt/core.h>

#include "driver/conductors.h"
#include "problem/constants.h"
#include "problem/disjoint_sets.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray::peec {
namespace {

/// The share of a bar's length that one mitre may take from its inner side. Chosen, so that two
/// leave some.
constexpr double deepest_mitre = 0.4;

/// A flat bar that bends in its own plane has no mitre from this aspect ratio on, and a whole one
/// up to half of it. Its internal inductance is so small that a mitre's error would distort R
/// in a thin skin. The estimate then includes the eddy currents that it lacks. Chosen.
constexpr double widest_mitred = 4;

/// Of `bar`, which arrives along `in` where `next` leaves along `out`. The two share the turn by
/// their lengths, since eddy currents cannot follow a field that is crowded into a short bar.
Point mitre_of(const Bar& bar, const Bar& next, const Point& in, const Point& out) {
  const Point inward = out - dot(in, out) * in;
  if (norm(inward) < 1e-9) return {};
  const double turn = std::atan2(norm(inward), dot(in, out)),
               angle = std::min(turn * bar.length() / (bar.length() + next.length()), pi / 4);
  const double reach =
      bar.profile == Profile::circle ? bar.shape.half[1] : bar.shape.shadow(unit(inward));
  const double aspect = reach / std::min(bar.shape.half[1], bar.shape.half[2]),
               weight = std::clamp(2 - 2 * aspect / widest_mitred, 0.0, 1.0);
  return -weight * std::min(std::tan(angle), deepest_mitre * bar.length() / reach) * unit(inward);
}

void add_bar(BoundingBox& box, const Bar& bar) {
  box.add(bar.shape.center, {bar.shape.reach(0), bar.shape.reach(1), bar.shape.reach(2)});
}

}  // namespace

void BoundingBox::add(const Point& center, const Point& half) {
  for (int k = 0; k < 3; ++k) {
    low[k] = std::min(low[k], center[k] - half[k]);
    high[k] = std::max(high[k], center[k] + half[k]);
  }
}

Filament mitred(Filament filament, const Point& axis, const std::array<Point, 2>& mitres) {
  const Point offset = filament.center - axis;
  const double back = dot(mitres[0], offset), forth = dot(mitres[1], offset);
  filament.center = filament.center + (forth - back) / 2 * filament.along;
  filament.half[0] += (forth + back) / 2;
  // Its own outer side is the longer one too, which moves its centroid there.
  const Point growth = 1 / (2 * filament.half[0]) * (mitres[0] + mitres[1]);
  for (int k = 1; const Point& side : {filament.across, filament.up()})
    filament.center =
        filament.center + dot(growth, side) * std::pow(filament.half[k++], 2) / 3 * side;
  return filament;
}

Filament bar_between(const Point& start, const Point& end, const Point& across, const Pair& size) {
  return {0.5 * (start + end),
          unit(end - start),
          across,
          {norm(end - start) / 2, size[0] / 2, size[1] / 2}};
}

void SegmentGraph::merge_nodes(const std::vector<int>& root) {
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

void SegmentGraph::mitre_bends(const std::function<bool(const Bar&)>& takes_mitre) {
  std::vector<std::vector<std::pair<Bar*, int>>> ends(node_count);
  for (Bar& bar : bars) ends[bar.from].emplace_back(&bar, 0), ends[bar.to].emplace_back(&bar, 1);
  for (const auto& meeting : ends) {
    if (meeting.size() != 2) continue;
    const auto& [a, end_of_a] = meeting[0];
    const auto& [b, end_of_b] = meeting[1];
    const double side_of_a = 2 * end_of_a - 1, side_of_b = 2 * end_of_b - 1;
    if (!takes_mitre(*a) || !takes_mitre(*b) ||
        norm(a->shape.end(side_of_a) - b->shape.end(side_of_b)) > a->shape.section_size() / 2)
      continue;
    a->mitres[end_of_a] = mitre_of(*a, *b, side_of_a * a->shape.along, -side_of_b * b->shape.along);
    b->mitres[end_of_b] = mitre_of(*b, *a, side_of_b * b->shape.along, -side_of_a * a->shape.along);
  }
}

SegmentGraph SegmentGraph::divided(const std::vector<int>& pieces) const {
  SegmentGraph finer{node_count, {}, terminal_nodes, body_names, body_places};
  for (size_t k = 0; k < bars.size(); ++k) {
    Bar piece = bars[k];
    piece.shape.half[0] /= pieces[k];
    for (double* length : {&piece.uncertain_length, &piece.cut_length, &piece.crossing_length})
      *length /= pieces[k];
    // The cuts tilt from one mitre to the other, so that no short piece has a whole bend.
    const auto tilt_of_cut = [&](double cut) {
      return cut / pieces[k] * bars[k].mitres[1] - (1 - cut / pieces[k]) * bars[k].mitres[0];
    };
    for (int i = 0; i < pieces[k]; ++i) {
      piece.shape.center = bars[k].shape.end((2.0 * i + 1) / pieces[k] - 1);
      piece.to = i + 1 == pieces[k] ? bars[k].to : finer.node_count++;
      piece.has_face = {i == 0 && bars[k].has_face[0], i + 1 == pieces[k] && bars[k].has_face[1]};
      piece.mitres = {-1.0 * tilt_of_cut(i), tilt_of_cut(i + 1)};
      finer.bars.push_back(piece);
      piece.from = piece.to;
    }
  }
  return finer;
}

Point SegmentGraph::place_of(int node) const {
  const auto bar =
      std::ranges::find_if(bars, [&](const Bar& b) { return b.from == node || b.to == node; });
  return bar->shape.end(bar->from == node ? -1 : 1);
}

std::vector<int> SegmentGraph::degrees() const {
  std::vector<int> counts(node_count);
  for (const Bar& bar : bars) ++counts[bar.from], ++counts[bar.to];
  return counts;
}

double SegmentGraph::size() const {
  BoundingBox box;
  for (const Bar& bar : bars) add_bar(box, bar);
  return norm(box.high - box.low);
}

std::vector<Ball> conductor_balls(const SegmentGraph& graph, const GraphConductors& conductors) {
  std::vector<BoundingBox> boxes(conductors.lengths.size());
  for (const Bar& bar : graph.bars) add_bar(boxes[conductors.of_node[bar.from]], bar);
  std::vector<Ball> balls;
  for (const BoundingBox& box : boxes) balls.push_back(box.ball());
  return balls;
}

GraphConductors find_conductors(const Problem& problem, const SegmentGraph& graph) {
  DisjointSets pieces(graph.node_count);
  for (const Bar& bar : graph.bars) pieces.join(bar.from, bar.to);
  std::vector<MetalItem> items;
  for (const Bar& bar : graph.bars)
    items.push_back(
        {pieces.find(bar.from), bar.body, std::min(bar.shape.end(-1), bar.shape.end(1))});
  const ConductorList list(graph.body_names, items, 1e-6 * graph.size());
  std::vector<int> of_node, of_terminal;
  for (int node = 0; node < graph.node_count; ++node)
    of_node.push_back(list.of_piece.at(pieces.find(node)));
  std::map<int, std::string> taken;
  for (size_t k = 0; k < problem.terminals.size(); ++k) {
    const Terminal& terminal = problem.terminals[k];
    const std::string place = fmt::format("{}: terminal {}", terminal.place, quote(terminal.name));
    const int node = graph.terminal_nodes[k];
    if (node < 0)
      throw InputError(
          place +
          ": no segment or plane reaches its node, or it lies in a hole. Choose a node "
          "that is on the metal.");
    if (!taken.emplace(node, terminal.name).second)
      throw InputError(
          fmt::format("{}: it falls on the same node as {}, or is shorted to it. Move one, or give "
                      "the plane a finer grid.",
                      place, quote(taken[node])));
    of_terminal.push_back(of_node[node]);
  }
  std::vector<double> lengths(list.names.size());
  for (const Bar& bar : graph.bars) lengths[of_node[bar.from]] += bar.length();
  return {lay_out_branches(list.names, of_terminal, problem.physics, true), of_node, lengths};
}

}  // namespace stray::peec
