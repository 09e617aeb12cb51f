#include "input/pcb/switching_stages.h"

#include <algorithm>
#include <cmath>
#include <regex>

#include "stray/text.h"

namespace stray::pcb {

using namespace polygons;
using enum PartKind;

namespace {

// All of these numbers are chosen.
/// A smaller capacitor is no short where a loop rings. A larger one on a node keeps it from
/// switching.
constexpr double least_decoupling = 9e-9, most_on_switch_node = 40e-9;
/// A loop has up to so many capacitors, if their paths are at most this many times the shortest.
constexpr size_t most_capacitors = 12;
constexpr double longest_detour = 2.5;
/// The path that a shunt or a switch adds to every capacitor's, and that which a leaded capacitor
/// or a can adds to its own.
constexpr double common_path = 4e-3, path_in_tall_part = 20e-3;

using Parts = std::vector<int>;
using Pins = std::vector<const Pin*>;

std::vector<LoopPart> group_of(const Parts& parts) {
  std::vector<LoopPart> group;
  for (const int part : parts) group.push_back({part});
  return group;
}

/// The capacitors across two nodes, and the shunts between them and the switches.
struct Closure {
  Parts capacitors;
  std::array<Parts, 2> shunts;
  std::array<int, 2> nodes{};
  double path = HUGE_VAL;  ///< the length of one capacitor's path that is as good as all of them
  double farads = 0;
};

class StageFinder {
 public:
  explicit StageFinder(const NetlistView& view) : view_(view) {}

  std::vector<SwitchingStage> run() && {
    for (int node = 0; node < view_.board.nets.size(); ++node) {
      const size_t before = stages_.size();
      if (node != no_net && !add_discrete_stage(node)) add_integrated_stage(node);
      if (stages_.size() > before) stages_.back().switch_node = node;
    }
    std::ranges::stable_sort(stages_, {}, [&](const SwitchingStage& stage) {
      return std::pair{-std::round(std::log(stage.size) * 10), view_.name(stage.switches[0])};
    });
    return std::move(stages_);
  }

 private:
  /// The node itself, and those that shunts lead to.
  std::map<int, Parts> through_shunts(int node) const {
    std::map<int, Parts> reached = view_.by_far_end(node, resistor);
    for (auto& entry : reached)
      std::erase_if(entry.second, [&](int part) { return !view_.is_shunt(part); });
    std::erase_if(reached, [](const auto& entry) { return entry.second.empty(); });
    reached[node] = {};
    return reached;
  }

  Parts capacitors_between(int a, int b, double least) const {
    Parts found = view_.by_far_end(a, capacitor)[b];
    std::erase_if(found, [&](int part) { return view_.value(part).value_or(least) < least; });
    return found;
  }

  /// From the nearest of the switches' pins at one end of the stage to that at the other.
  double path_through(int part, const Closure& closure, const std::array<Pins, 2>& ends) const {
    double path = common_path;
    for (const int side : {0, 1}) {
      const Pair own = view_.pin_on(part, closure.nodes[side])->at;
      double shortest = HUGE_VAL;
      for (const Pin* end : ends[side]) {
        if (closure.shunts[side].empty()) shortest = std::min(shortest, norm(own - end->at));
        for (const int shunt : closure.shunts[side])
          shortest = std::min(shortest,
                              norm(own - view_.place(shunt)) + norm(view_.place(shunt) - end->at));
      }
      path += shortest;
    }
    const std::string& family = view_.family(part).name();
    const bool is_low = family == "chip capacitor" || family == "unknown";
    return path + (is_low ? 0 : path_in_tall_part);
  }

  /// The best way from one pin to the other through capacitors.
  Closure closure_between(const Pin& a, const Pin& b, int switch_node) const {
    return closure_of({Pins{&a}, Pins{&b}}, switch_node);
  }

  /// The same for switches in parallel.
  Closure closure_of(const std::array<Pins, 2>& ends, int switch_node) const {
    const Pin &a = *ends[0][0], &b = *ends[1][0];
    Closure best;
    for (const auto& [first, first_shunts] : through_shunts(a.node)) {
      for (const auto& [second, second_shunts] : through_shunts(b.node)) {
        if (first == b.node || second == a.node || first == switch_node || second == switch_node)
          continue;
        Closure own{{}, {first_shunts, second_shunts}, {first, second}};
        std::multimap<double, int> by_path;
        for (const int part : capacitors_between(first, second, least_decoupling))
          by_path.emplace(path_through(part, own, ends), part);
        if (by_path.empty()) continue;
        for (const auto& [path, part] : by_path) {
          own.farads += view_.value(part).value_or(1e-6);
          if (path <= longest_detour * by_path.begin()->first &&
              own.capacitors.size() < most_capacitors)
            own.capacitors.push_back(part);
        }
        own.path = by_path.begin()->first;
        if (own.path < best.path) best = std::move(own);
      }
    }
    return best;
  }

  /// The nodes beyond the chokes on a node, which may be in series with a shunt.
  std::set<int> beyond_chokes(int node) const {
    std::set<int> nodes;
    for (const auto& near : through_shunts(node)) {
      for (const auto& [far, parts] : view_.by_far_end(near.first, inductor)) {
        if (std::ranges::none_of(parts, [&](int part) { return view_.is_choke(part); })) continue;
        for (const auto& further : through_shunts(far)) nodes.insert(further.first);
      }
    }
    return nodes;
  }

  bool is_held(int node, int rail) const {
    return std::ranges::any_of(view_.by_far_end(node, capacitor)[rail], [&](int part) {
      return view_.value(part).value_or(0) > most_on_switch_node;
    });
  }

  /// Footprints that lie over each other are alternatives, of which only one is fitted.
  Parts without_alternatives(const Parts& parts, int node) const {
    const auto bounds_on = [&](int part) {
      Bounds bounds;
      for (const Pin& pin : view_.parts[part].pins) {
        for (const int pad : pin.pads) bounds.add(view_.board.pads[pad].at);
      }
      return bounds;
    };
    Parts kept;
    for (const int part : parts) {
      if (std::ranges::none_of(kept, [&](int other) {
            return view_.board.parts[part].side == view_.board.parts[other].side &&
                   bounds_on(other).meets(bounds_on(part)) &&
                   view_.board.parts[part].footprint != view_.board.parts[other].footprint &&
                   view_.pin_on(other, node) != nullptr;
          }))
        kept.push_back(part);
    }
    return kept;
  }

  /// +1 if the node is the drain, −1 if it is the source, and 0 if that is not known.
  int polarity(int part, int node) const {
    const Pinout& own = view_.parts[part];
    return !own.knows_drain ? 0 : own.pins[own.drain].node == node ? 1 : -1;
  }

  /// Two transistors make a half bridge if one's source is the other's drain, or if one is a
  /// P-channel type. Two alike that lie back to back are a load switch.
  bool can_commutate(int a, int b, int node) const {
    const bool has_choke = !beyond_chokes(node).empty();
    if (!view_.is(a, transistor) && !view_.is(b, transistor)) return false;
    if (!view_.is(a, transistor) || !view_.is(b, transistor)) return has_choke;
    const bool is_small = view_.family(a).name() == "SOT-23" || view_.family(b).name() == "SOT-23";
    if (polarity(a, node) * polarity(b, node) <= 0) return has_choke || !is_small;
    return polarity(a, node) > 0 && (has_choke || !is_small) &&
           view_.board.parts[a].value != view_.board.parts[b].value;
  }

  /// Ground has more parts on it than any supply.
  bool is_lower(int node, int other) const {
    return view_.parts_on(node).size() > view_.parts_on(other).size();
  }

  void add(const Closure& closure, FoundLoop switches, double size) {
    SwitchingStage stage{
        {group_of(closure.capacitors)}, {}, closure.nodes[0], closure.nodes[1], size};
    for (const auto& group : switches) {
      for (const LoopPart& member : group) stage.switches.push_back(member.part);
    }
    if (!closure.shunts[0].empty()) stage.power.push_back(group_of(closure.shunts[0]));
    std::ranges::move(switches, std::back_inserter(stage.power));
    if (!closure.shunts[1].empty()) stage.power.push_back(group_of(closure.shunts[1]));
    stages_.push_back(std::move(stage));
  }

  Pins pins_on(const Parts& parts, int node) const {
    Pins pins;
    for (const int part : parts) pins.push_back(view_.pin_on(part, node));
    return pins;
  }

  /// A diode across a transistor is left out, since the loop then closes without it.
  bool add_discrete_stage(int node) {
    std::map<int, Parts> arms = view_.by_far_end(node, transistor);
    arms.merge(view_.by_far_end(node, diode));
    struct Candidate {
      Closure closure;
      Parts high, low;
      double size = 0;
    } best;
    for (const auto& [rail, high] : arms) {
      for (const auto& [ground, low] : arms) {
        if (rail == ground || !can_commutate(high[0], low[0], node) || is_held(node, rail) ||
            is_held(node, ground))
          continue;
        const Closure closure = closure_of({pins_on(high, rail), pins_on(low, ground)}, node);
        const int order = polarity(low[0], node) - polarity(high[0], node);
        const bool are_transistors = view_.is(high[0], transistor) && view_.is(low[0], transistor);
        const bool is_upright = are_transistors && order != 0
                                    ? order > 0
                                    : !is_lower(closure.nodes[0], closure.nodes[1]);
        const double size =
            std::min(view_.size(high[0]), view_.size(low[0])) * (are_transistors ? 4 : 1);
        if (!closure.capacitors.empty() && is_upright && size > best.size)
          best = {closure, without_alternatives(high, node), without_alternatives(low, node), size};
      }
    }
    if (best.size > 0) add(best.closure, {group_of(best.high), group_of(best.low)}, best.size);
    return best.size > 0;
  }

  std::string pads_text(const Pin& from, const Pin& to) const {
    const auto largest = [&](const Pin& pin) {
      const int pad = std::ranges::max(pin.pads, {},
                                       [&](int k) { return view_.board.pads[k].soldered_area(); });
      return view_.board.pads[pad].number;
    };
    return ":" + largest(from) + ":" + largest(to);
  }

  /// How likely a pin is to carry the switched current: a supply has large pads, much capacitance
  /// and a telling name.
  double weight_of(const Pin& pin, const Closure& closure) const {
    constexpr double named = 100;
    const bool is_named = has_function(
        view_.board, pin,
        {"vin", "pvin", "in", "vout", "out", "pvdd", "pvdd2", "vbus", "pgnd", "gnd", "d1", "s2"});
    return pin.area * std::min(closure.farads, 1e-4) / closure.path * (is_named ? named : 1);
  }

  struct Choice {
    Closure closure;
    FoundLoop switches;
    double weight = 0, size = 0;
  };

  /// A buck's or a boost's switch is in the IC, and its diode is outside.
  void consider_diodes(int part, const Pin& out, const std::set<int>& loads, Choice& best) const {
    for (const auto& [far, diodes] : view_.by_far_end(out.node, diode)) {
      const Pin& own = *view_.pin_on(diodes[0], far);
      for (const Pin& pin : view_.parts[part].pins) {
        if (pin.node == out.node || pin.node == far || loads.contains(pin.node) ||
            is_held(out.node, far))
          continue;
        const bool is_buck = is_lower(far, pin.node);
        const Closure closure =
            is_buck ? closure_between(pin, own, out.node) : closure_between(own, pin, out.node);
        if (closure.capacitors.empty() || weight_of(pin, closure) <= best.weight) continue;
        best = {closure,
                {{{part, is_buck ? pads_text(pin, out) : pads_text(out, pin)}}, group_of(diodes)},
                weight_of(pin, closure),
                std::min(view_.size(diodes[0]), pin.area + out.area)};
        if (!is_buck) std::swap(best.switches[0], best.switches[1]);
      }
    }
  }

  /// Both switches are in one package.
  void consider_both(int part, const Pin& out, const std::set<int>& loads, Choice& best) const {
    const std::vector<Pin>& pins = view_.parts[part].pins;
    for (const Pin& rail : pins) {
      for (const Pin& ground : pins) {
        if (rail.node == out.node || ground.node == out.node || rail.node == ground.node ||
            loads.contains(rail.node) || loads.contains(ground.node) ||
            used_.contains({part, rail.node}) || is_held(out.node, ground.node))
          continue;
        const Closure closure = closure_between(rail, ground, out.node);
        if (closure.capacitors.empty() || is_lower(closure.nodes[0], closure.nodes[1])) continue;
        const double weight = weight_of(rail, closure) * weight_of(ground, closure);
        if (weight > best.weight)
          best = {closure, {{{part, pads_text(rail, ground)}}}, weight, rail.area + out.area};
      }
    }
  }

  /// Among the three largest, as a half bridge's power pins are.
  bool is_large(int part, const Pin& pin) const { return &pin - view_.parts[part].pins.data() < 3; }

  bool is_dual_transistor(int part) const {
    return view_.is(part, integrated) && lower_case(view_.name(part)).starts_with('q') &&
           view_.family(part).name() != "SOT-23";
  }

  /// One dual transistor holds the high sides of a full bridge, and another its low sides.
  void consider_duals(int part, const Pin& out, Choice& best) const {
    for (const int other : view_.parts_on(out.node)) {
      if (other == part || !is_dual_transistor(other) ||
          !(is_large(part, out) || is_large(other, *view_.pin_on(other, out.node))))
        continue;
      for (const Pin& rail : view_.parts[part].pins) {
        for (const Pin& ground : view_.parts[other].pins) {
          if (rail.node == out.node || ground.node == out.node ||
              view_.pin_on(other, rail.node) != nullptr ||
              view_.pin_on(part, ground.node) != nullptr)
            continue;
          const Closure closure = closure_between(rail, ground, out.node);
          if (closure.capacitors.empty() || is_lower(closure.nodes[0], closure.nodes[1]) ||
              weight_of(rail, closure) <= best.weight)
            continue;
          best = {closure,
                  {{{part, pads_text(rail, out)}},
                   {{other, pads_text(*view_.pin_on(other, out.node), ground)}}},
                  weight_of(rail, closure),
                  rail.area + ground.area};
        }
      }
    }
  }

  /// A choke may also lead to a current sensor or to a filtered supply, so a pin that the schematic
  /// names must be named like a switch node.
  bool is_switch_pin(int part, const Pin& pin, const std::set<int>& loads) const {
    static const std::regex switch_name(
        R"((v_?|buck_?|boost_?)?(sw|lx|ph|l\d?$|x$|d$|drain|out).*|.*(sw|lx|_ph)\w?)");
    if (!view_.by_far_end(pin.node, transistor).empty()) return false;
    if (is_dual_transistor(part)) return is_large(part, pin) || !loads.empty();
    if (loads.empty())
      return is_large(part, pin) && has_function(view_.board, pin, {"sw", "vsw", "vswh"});
    if (view_.by_far_end(pin.node, inductor).empty() || std::ranges::any_of(loads, [&](int load) {
          return view_.by_far_end(load, transistor).size() > 1;
        }))
      return false;
    return std::ranges::any_of(pin.pads, [&](int k) {
      const Pad& pad = view_.board.pads[k];
      const std::string name = lower_case(pad.function).substr(0, 40);
      return name.empty() || name == lower_case(pad.number) || std::regex_match(name, switch_name);
    });
  }

  void add_integrated_stage(int node) {
    const std::set<int> loads = beyond_chokes(node);
    if (std::ranges::any_of(view_.by_far_end(node, capacitor), [&](const auto& entry) {
          return is_lower(entry.first, node) && view_.parts_on(entry.first).size() > 3 &&
                 !capacitors_between(node, entry.first, least_decoupling).empty();
        }))
      return;
    Choice with_diode, with_both;
    for (const int part : view_.parts_on(node)) {
      const Pin& out = *view_.pin_on(part, node);
      if (is_dual_transistor(part)) consider_duals(part, out, with_both);
      if (!view_.is(part, integrated) || !is_switch_pin(part, out, loads)) continue;
      if (!loads.empty()) consider_diodes(part, out, loads, with_diode);
      consider_both(part, out, loads, with_both);
    }
    const Choice& best = with_diode.weight > 0 ? with_diode : with_both;
    // A ground or a supply with a choke on it has capacitors to many nodes.
    if (best.weight == 0 || view_.by_far_end(node, capacitor).size() > 2) return;
    add(best.closure, best.switches, best.size);
    if (best.switches.size() == 1) used_.emplace(best.switches[0][0].part, best.closure.nodes[0]);
  }

  const NetlistView& view_;
  std::vector<SwitchingStage> stages_;
  std::set<std::pair<int, int>> used_;  ///< an IC and a rail
};

}  // namespace

std::vector<SwitchingStage> switching_stages(const NetlistView& view) {
  return StageFinder(view).run();
}

std::vector<std::string> words_of(const NetlistView& view, const FoundLoop& loop) {
  std::vector<std::string> words;
  for (std::vector<LoopPart> group : loop) {
    std::ranges::sort(group, {}, [&](const LoopPart& own) {
      return std::pair{view.name(own.part).size(), view.name(own.part)};
    });
    std::string& word = words.emplace_back();
    for (const auto& [part, pads] : group)
      word += (word.empty() ? "" : "+") + view.name(part) + pads;
  }
  return words;
}

}  // namespace stray::pcb
