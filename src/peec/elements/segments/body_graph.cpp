#include "peec/elements/segments/body_graph.h"

#include <set>
#include <utility>

#include "driver/conductors.h"
#include "peec/elements/segments/neighbours.h"
#include "problem/constants.h"
#include "problem/disjoint_sets.h"
#include "stray/text.h"

namespace stray::peec {
namespace {

/// One of the two ends of a body.
struct BodyEnd {
  int bar;
  double side;
  bool is_free = true;
};

/// A node that is wanted on a bar's axis.
struct Tap {
  int bar;
  Point place;
  double uncertain_length;
  int node;
};

class BodyJoiner {
 public:
  explicit BodyJoiner(const Problem& problem) : problem_(problem) {
    graph_.body_names = body_names(problem);
    for (int number = 0; number < problem.bodies.size(); ++number) {
      graph_.body_places.push_back(problem.bodies[number].place);
      if (!problem.bodies[number].material.is_metal()) continue;
      const int first = static_cast<int>(bars_.size());
      double way = 0;
      for (Bar bar : bars_along(problem, number)) {
        bar.from = graph_.node_count, bar.to = ++graph_.node_count;
        bars_.push_back(bar);
        ways_.push_back(way);
        way += bar.length();
      }
      ++graph_.node_count;
      ends_[number] = {{{first, -1}, {static_cast<int>(bars_.size()) - 1, 1}}};
    }
  }

  SegmentGraph graph() {
    std::vector<std::pair<int, int>> touching;
    for_each_near_pair(
        bars_, [](const Bar&) { return 0.0; },
        [&](int i, int j) {
          if (!are_consecutive(i, j) && bars_touch(bars_[i], bars_[j])) touching.emplace_back(i, j);
        });
    for (const auto& [i, j] : touching) join_end(i, j), join_end(j, i);
    for (const auto& [i, j] : touching) require_joint(i, j);
    for (const Terminal& terminal : problem_.terminals) add_terminal(terminal);
    for (const auto& [end, length] : extensions_) extend(*end, length);
    DisjointSets nets = cut_at_taps();
    graph_.merge_nodes(nets.roots());
    const std::vector<int> degrees = graph_.degrees();
    for (Bar& bar : graph_.bars) bar.has_face = {degrees[bar.from] == 1, degrees[bar.to] == 1};
    graph_.mitre_bends([](const Bar&) { return true; });
    allow_for_crossings(graph_);
    join_terminals();
    return graph_;
  }

 private:
  int node_at(const BodyEnd& end) const {
    return end.side < 0 ? bars_[end.bar].from : bars_[end.bar].to;
  }
  Point place_at(const BodyEnd& end) const { return bars_[end.bar].shape.end(end.side); }

  /// Whether they are so near along one path that they cannot but touch.
  bool are_consecutive(int i, int j) const {
    return bars_[i].body == bars_[j].body &&
           ways_[j] - ways_[i] - bars_[i].length() < 1.2 * bars_[i].shape.section_size();
  }

  static Point foot_on(const Filament& f, const Point& place) {
    return f.end(std::clamp(dot(place - f.center, f.along) / f.half[0], -1.0, 1.0));
  }

  /// Joins bar i to bar j, if a body ends with i and that end lies on j.
  void join_end(int i, int j) {
    const Filament &own = bars_[i].shape, &other = bars_[j].shape;
    for (BodyEnd& end : ends_[bars_[i].body]) {
      if (end.bar != i || !end.is_free ||
          !bar_holds(bars_[j], place_at(end), 1e-6 * own.section_size()))
        continue;
      end.is_free = false;
      const Point foot = foot_on(other, place_at(end)), outward = end.side * own.along;
      const double further = std::max(dot(foot - place_at(end), outward), -own.half[0]);
      extensions_.emplace_back(&end, further);
      const Point normal = cross(own.along, other.along);
      const auto width = [&](const Filament& f) {
        return norm(normal) < 1e-6 ? 0 : 2 * f.shadow(cross(normal, f.along));
      };
      bars_[i].uncertain_length += norm(foot - place_at(end) - further * outward) +
                                   0.25 * width(other) + spreading(own, other);
      taps_.push_back({j, foot, 0.25 * width(own) + spreading(other, own), node_at(end)});
      joints_.push_back({bars_[i].body, bars_[j].body, foot});
    }
  }

  /// The length that a bar seems to gain where its current narrows to a smaller section.
  static double spreading(const Filament& bar, const Filament& into) {
    const double ratio = bar.half[1] * bar.half[2] / (into.half[1] * into.half[2]);
    return bar.section_size() *
           std::log(std::max({ratio, bar.section_size() / into.section_size(), 1.0})) / pi;
  }

  void require_joint(int i, int j) const {
    const Bar &a = bars_[i], &b = bars_[j];
    const double reach = a.shape.section_size() + b.shape.section_size();
    // Side by side they touch far from any joint as well.
    const bool run_along = std::abs(dot(a.shape.along, b.shape.along)) > 0.95 &&
                           a.shape.half[0] + b.shape.half[0] -
                                   std::abs(dot(a.shape.center - b.shape.center, a.shape.along)) >
                               reach;
    for (const auto& [first, second, place] : joints_) {
      if (!run_along && std::minmax(first, second) == std::minmax(a.body, b.body) &&
          norm(foot_on(a.shape, place) - place) < reach &&
          norm(foot_on(b.shape, place) - place) < reach)
        return;
    }
    const Body& body = problem_.bodies[b.body];
    throw Declined(body.place,
                   "the body " + quote(body.name) + " touches " +
                       (a.body == b.body ? "itself" : quote(problem_.bodies[a.body].name)) +
                       " other than with an end");
  }

  /// Whether a terminal is the whole face at an end, and nothing else.
  bool is_end_face(const Terminal& terminal, const BodyEnd& end) const {
    const Bar& bar = bars_[end.bar];
    Bar face = bar;
    face.shape.center = place_at(end), face.shape.half[0] = 0;
    const double slack = 1e-4 * std::min(bar.shape.half[1], bar.shape.half[2]);
    if (const auto* at = std::get_if<FaceAt>(&terminal.faces)) {
      for (const int k : {1, 2}) face.shape.half[k] -= 3 * slack;
      return !at->radius && bar_holds(face, at->point, slack);
    }
    const auto* faces = std::get_if<FacesInBox>(&terminal.faces);
    const auto inside = [&](const Filament& f) {
      return std::ranges::all_of(std::array{0, 1, 2}, [&](int k) {
        return f.center[k] - f.reach(k) >= faces->box.low[k] - slack &&
               f.center[k] + f.reach(k) <= faces->box.high[k] + slack;
      });
    };
    const auto has_side_inside = [&](const Bar& other) {
      Filament axis = other.shape;
      axis.half[1] = axis.half[2] = 0;
      return inside(axis);
    };
    return faces && inside(face.shape) && std::ranges::none_of(bars_, has_side_inside);
  }

  void add_terminal(const Terminal& terminal) {
    std::vector<Terminal> faces;
    for (const FaceAt& at : points_of(terminal))
      faces.push_back({terminal.name, terminal.place, at});
    if (faces.empty()) faces = {terminal};
    first_contacts_.push_back(graph_.terminal_nodes.size());
    for (const Terminal& face : faces)
      std::ranges::copy(nodes_of(face), std::back_inserter(graph_.terminal_nodes));
  }

  /// Makes one node of each terminal's contacts. That comes last, as they are no bends.
  void join_terminals() {
    const std::vector<int> contacts = std::exchange(graph_.terminal_nodes, {});
    DisjointSets nets(graph_.node_count);
    for (size_t k = 0; k < contacts.size(); ++k) {
      if (std::ranges::binary_search(first_contacts_, k))
        graph_.terminal_nodes.push_back(contacts[k]);
      nets.join(contacts[k], graph_.terminal_nodes.back());
    }
    graph_.merge_nodes(nets.roots());
  }

  std::vector<int> nodes_of(const Terminal& terminal) {
    std::vector<int> nodes;
    for (const auto& [body, ends] : ends_) {
      for (const BodyEnd& end : ends) {
        if (end.is_free && is_end_face(terminal, end)) nodes.push_back(node_at(end));
      }
    }
    const auto is_new = [&](int node) { return terminal_nodes_.insert(node).second; };
    if ((nodes.size() == 1 || (nodes.size() > 1 && may_join_bodies(problem_, terminal))) &&
        std::ranges::all_of(nodes, is_new))
      return nodes;
    const auto* at = std::get_if<FaceAt>(&terminal.faces);
    for (int k = 0; k < bars_.size() && at && at->radius; ++k) {
      const Filament& f = bars_[k].shape;
      const double slack = 1e-4 * std::min(f.half[1], f.half[2]);
      if (!bar_holds(bars_[k], at->point, slack) || bar_holds(bars_[k], at->point, -slack))
        continue;
      const double spread = std::abs(std::log(f.section_size() / (2 * *at->radius))) / pi;
      taps_.push_back({k, foot_on(f, at->point),
                       (0.3 + spread) * f.section_size() + *at->radius / 2, graph_.node_count++});
      return {taps_.back().node};
    }
    throw Declined(terminal.place, "the terminal " + quote(terminal.name) +
                                       " is neither the face at a free end nor a patch");
  }

  void extend(const BodyEnd& end, double length) {
    Filament& f = bars_[end.bar].shape;
    length = std::max(length, -f.half[0]);
    f.center = f.center + end.side * length / 2 * f.along;
    f.half[0] += length / 2;
  }

  DisjointSets cut_at_taps() {
    const auto along = [&](const Tap& tap) {
      const Filament& f = bars_[tap.bar].shape;
      return std::pair{tap.bar, dot(tap.place - f.center, f.along)};
    };
    std::ranges::stable_sort(taps_, {}, along);
    DisjointSets nets(graph_.node_count);
    auto tap = taps_.begin();
    for (int k = 0; k < bars_.size(); ++k) {
      Bar rest = bars_[k];
      const double shortest = 0.05 * rest.shape.section_size();
      for (; tap != taps_.end() && tap->bar == k; ++tap) {
        const double first = dot(tap->place - rest.shape.end(-1), rest.shape.along);
        if (first < shortest || rest.length() - first < shortest) {
          nets.join(tap->node, first < rest.shape.half[0] ? rest.from : rest.to);
          rest.uncertain_length += tap->uncertain_length;
          continue;
        }
        Bar piece = rest;
        piece.to = rest.from = tap->node;
        piece.shape.half[0] = first / 2,
        piece.shape.center = rest.shape.end(-1) + first / 2 * rest.shape.along;
        rest.shape.center = rest.shape.center + first / 2 * rest.shape.along,
        rest.shape.half[0] -= first / 2;
        piece.uncertain_length += tap->uncertain_length;
        rest.uncertain_length = bars_[k].uncertain_length + tap->uncertain_length;
        graph_.bars.push_back(piece);
      }
      graph_.bars.push_back(rest);
    }
    return nets;
  }

  const Problem& problem_;
  SegmentGraph graph_;
  std::vector<Bar> bars_;
  std::vector<double> ways_;  ///< along its body, to the start of each bar
  std::map<int, std::array<BodyEnd, 2>> ends_;
  std::vector<std::pair<const BodyEnd*, double>> extensions_;
  std::vector<Tap> taps_;
  std::vector<std::tuple<int, int, Point>> joints_;  ///< two bodies, and where they are joined
  std::set<int> terminal_nodes_;
  std::vector<size_t> first_contacts_;  ///< by terminal, among the graph's terminal nodes
};

}  // namespace

SegmentGraph graph_of_bodies(const Problem& problem) {
  return BodyJoiner(problem).graph();
}

}  // namespace stray::peec
