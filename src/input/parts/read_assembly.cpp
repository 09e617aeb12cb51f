#include "input/parts/read_assembly.h"

#include <fmt/format.h>

#include <deque>
#include <sstream>

#include "input/parts/loop_search.h"
#include "input/parts/mounted_part.h"
#include "problem/bounds.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

/// A part as a loop names it.
struct Mention {
  int part;
  std::vector<int> pads;  ///< the two that it names, or none
};

/// The index of the board's part with this reference. A panel repeats its references, and `region`
/// picks one copy. Refuses an unknown part, and one that is not fitted.
int board_part_named(const pcb::Board& board, const std::optional<polygons::Bounds>& region,
                     const std::string& name, const std::string& prefix) {
  std::map<std::string, std::set<int>> copies;
  std::set<int> in_region;
  for (const pcb::Pad& pad : board.pads) {
    copies[pad.reference].insert(pad.part);
    if (region && region->holds(pad.at)) in_region.insert(pad.part);
  }
  std::vector<std::string> known;
  for (const auto& entry : copies) known.push_back(entry.first);
  const auto found = find_name(known, name);
  if (!found)
    throw InputError(prefix + "the board has no part " + quote(name) + "." + nearest(name, known));
  std::set<int>& parts = copies[known[*found]];
  std::erase_if(parts, [&](int part) { return !board.parts[part].is_fitted; });
  if (parts.empty())
    throw InputError(prefix + quote(known[*found]) +
                     " is marked as not populated, so it carries no current. Name a part that is "
                     "fitted, or clear that mark in the board.");
  const size_t count = parts.size();
  if (count > 1) std::erase_if(parts, [&](int part) { return !in_region.contains(part); });
  if (parts.size() != 1)
    throw InputError(fmt::format(
        "{}{} parts have the same reference, {}. Give each its own reference, or give a `region` "
        "that contains just one of them.",
        prefix, count, quote(name)));
  return *parts.begin();
}

class AssemblyReader {
 public:
  AssemblyReader(const Entry& file, std::function<int(const Entry&)> terminal_named,
                 Problem& problem)
      : terminal_named_(std::move(terminal_named)), problem_(problem), assembly_(problem.assembly) {
    if (!problem.board) return;
    board_ = problem.board->board.get();
    pinouts_ = pcb::pinouts_of(*board_);
    rules_.emplace(file.find("packages"));
  }

  void add_part(const Entry& entry) {
    if (!entry.is_empty())
      entry.allow({"between", "capacitance", "resistance", "esr", "inductance", "esl", "file",
                   "coss", "voltage", "package", "lead_length", "height", "ideal", "spice",
                   "subckt", "leads", "pins"});
    const size_t before = parts_.size();
    if (entry.find("between")) {
      add_lumped_part(entry);
    } else {
      add_board_part(entry.key(), entry, true);
    }
    if (parts_.size() == before) entry.refuse("this part is listed twice. Remove one entry.");
  }

  void add_loop(const Entry& entry) {
    if (entry.is_map()) entry.allow({"parts", "driven"});
    if (find_name(names_in(problem_.ports), entry.key()))
      entry.refuse("a port has the same name. Rename one of the two.");
    Loop& loop = assembly_.loops.emplace_back(Loop{entry.key(), entry.place()});
    auto& groups = mentions_.emplace_back();
    std::set<int> seen;
    for (const Entry& item : (entry.is_map() ? entry.at("parts") : entry).items(1, most::parts)) {
      std::vector<Mention> group;
      const bool is_one_name = find_name(names_in(assembly_.parts), item.text()).has_value();
      for (const std::string& name :
           is_one_name ? std::vector{item.text()} : split_at(item.text(), '+')) {
        group.push_back(mention_of(name, item));
        if (!seen.insert(group.back().part).second)
          item.refuse(quote(name) + " is named twice. Name each part once.");
      }
      if (!is_net_tie(group[0].part)) groups.push_back(std::move(group));
    }
    if (groups.empty())
      entry.refuse("a net tie is only copper. Name the parts that close the loop.");
    loop.driven = groups.size() - 1;
    if (const auto driven = entry.is_map() ? entry.find("driven") : std::nullopt)
      loop.driven = driven->whole_number(1, std::ssize(groups)) - 1;
    loop_entries_.push_back(entry);
  }

  void finish() {
    for (size_t k = 0; k < mentions_.size(); ++k) route_loop(k);
    for (int k = 0; k < parts_.size(); ++k) add_own_paths(k);
    Assumptions assumptions;
    for (int k = 0; k < parts_.size(); ++k) {
      if (!parts_[k].between) draw_package(k, path_pins_, parts_[k], assumptions, problem_);
      read_part_values(k, parts_[k], assumptions, problem_);
    }
    note_dies();
    note_unknown_coss(assumptions);
    std::ranges::copy(assumptions.sentences(), std::back_inserter(problem_.assumptions));
    if (problem_.terminals.size() > most::terminals)
      parts_.back().mention.refuse(fmt::format(
          "with the pads and leads of its parts, the model has more than the limit of {} "
          "terminals. Name fewer parts.",
          most::terminals));
  }

 private:
  void add_lumped_part(const Entry& entry) {
    entry.forbid({"package", "lead_length", "height"},
                 "a part with `between` is only a circuit, and has no metal. Remove this.");
    const std::vector<Entry> ends = entry.at("between").items(2, 2);
    const std::array between{terminal_named_(ends[0]), terminal_named_(ends[1])};
    if (between[0] == between[1])
      entry.at("between").refuse("both ends are the same. Name two different terminals.");
    MountedPart& part = parts_.emplace_back(MountedPart{entry, entry, {}, between});
    assembly_.parts.push_back({entry.key(), entry.place()});
    for (const int end : between) {
      const auto* on =
          end == reference_terminal ? nullptr : std::get_if<OnPads>(&problem_.terminals[end].faces);
      const int net = on ? board_->pads[on->pads[0]].net : pcb::no_net;
      part.pinout.pins.push_back({net, on ? board_->tied_nets().find(net) : net, {}, 1});
    }
  }

  /// Returns its number, which it may have already.
  int add_board_part(const std::string& name, const Entry& mention, bool is_own_entry) {
    if (board_ == nullptr)
      mention.refuse(
          is_own_entry ? "the model has no board, so a part needs `between: [TERMINAL, TERMINAL]`."
                       : "there is no part " + quote(name) + " under `parts`." +
                             suggestion(name, names_in(assembly_.parts)));
    const int index = board_part_named(*board_, problem_.board->region, name, mention.prefix());
    const auto known = std::ranges::find(assembly_.parts, index, &CircuitPart::on_board);
    if (known != assembly_.parts.end()) return static_cast<int>(known - assembly_.parts.begin());
    assembly_.parts.push_back(
        {.name = board_->parts[index].reference, .place = mention.place(), .on_board = index});
    MountedPart& part = parts_.emplace_back(MountedPart{
        is_own_entry ? std::optional(mention) : std::nullopt, mention, pinouts_[index]});
    choose_family(index, part);
    return static_cast<int>(parts_.size()) - 1;
  }

  void choose_family(int index, MountedPart& part) const {
    using enum pcb::PartKind;
    pcb::Pinout& pinout = part.pinout;
    const auto package = part.find("package");
    const bool has_few_pins = pinout.pins.size() >= 2 && pinout.pins.size() <= 4;
    if (has_few_pins && pinout.kind != diode && (part.find("coss") || part.find("spice")))
      pinout.kind = transistor;
    part.family = &rules_->recognise(*board_, index, pinout);
    const bool has_metal = !package || lower_case(package->text()) != "none";
    if (package && has_metal) part.family = &rules_->named(*package, pinout.kind);
    if (pinout.kind == transistor) name_electrodes(*board_, part.family->usual_pads(), pinout);
    if (has_metal) return;
    part.family = nullptr;
    part.entry->forbid({"height", "lead_length"}, "`package: none` has no metal. Remove this.");
  }

  bool is_net_tie(int number) const {
    const std::vector<pcb::Pin>& pins = parts_[number].pinout.pins;
    return !parts_[number].between && pins.size() > 1 &&
           std::ranges::count(pins, pins[0].node, &pcb::Pin::node) == pins.size();
  }

  int pad_numbered(int part, const std::string& number, const Entry& item) const {
    std::vector<std::string> numbers;
    std::vector<int> pads;
    for (const pcb::Pin& pin : parts_[part].pinout.pins) {
      for (const int pad : pin.pads) {
        if (std::ranges::count(numbers, board_->pads[pad].number) > 0) continue;
        numbers.push_back(board_->pads[pad].number), pads.push_back(pad);
      }
    }
    if (const auto found = find_name(numbers, number)) return pads[*found];
    item.refuse(fmt::format("{} has no pad {} on a net.{}", assembly_.parts[part].name,
                            quote(number), suggestion(number, numbers)));
  }

  Mention mention_of(const std::string& name, const Entry& item) {
    if (const auto own = find_name(names_in(assembly_.parts), name)) return {*own};
    const std::vector<std::string> words = split_at(name, ':');
    if (std::ranges::count(words, "") > 0 || (words.size() != 1 && words.size() != 3))
      item.refuse(quote(item.text()) +
                  " cannot be read. Write a part as REF or REF:PAD:PAD, and join parts in "
                  "parallel with +.");
    Mention mention{add_board_part(words[0], item, false)};
    if (words.size() == 1) return mention;
    for (const int k : {1, 2}) mention.pads.push_back(pad_numbered(mention.part, words[k], item));
    pcb::Pinout& pinout = parts_[mention.part].pinout;
    if (pinout.pin_of(mention.pads[0]) == pinout.pin_of(mention.pads[1]))
      item.refuse("both pads of " + quote(name) + " are on one net. Name two that are not.");
    for (const int k : {0, 1}) {
      if (pinout.pin_of(mention.pads[k]) == pinout.gate)
        set_gate_return(mention.pads[1 - k], pinout);
    }
    return mention;
  }

  /// The pad by which the user returns a gate's current is a source, whatever was guessed. If it is
  /// one of two leads, it is the Kelvin source.
  void set_gate_return(int pad, pcb::Pinout& pinout) const {
    if (pinout.pin_of(pad) == pinout.drain) std::swap(pinout.drain, pinout.source);
    const pcb::Pin source = pinout.pins[pinout.source];
    if (pinout.kelvin >= 0 || source.pads.size() != 2 || board_->pads[pad].layers().size() == 1)
      return;
    pinout.kelvin = static_cast<int>(pinout.pins.size());
    pinout.pins.push_back(pin_on(*board_, source, {pad}));
    pinout.pins[pinout.source] = pin_on(*board_, source, {source.pads[source.pads[0] == pad]});
  }

  void route_loop(size_t number) {
    LoopGroups groups;
    bool is_on_board = false;
    for (const std::vector<Mention>& mentions : mentions_[number]) {
      auto& group = groups.emplace_back();
      for (const auto& [part, pads] : mentions) {
        const pcb::Pinout& pinout = parts_[part].pinout;
        group.push_back({assembly_.parts[part].name, &pinout});
        if (!pads.empty())
          group.back().named_pins = {pinout.pin_of(pads[0]), pinout.pin_of(pads[1])};
        is_on_board |= !parts_[part].between;
      }
    }
    const LoopRoute route = is_on_board ? route_of(*board_, groups) : LoopRoute{};
    if (is_on_board && route.pins.empty())
      loop_entries_[number].refuse(
          "these parts form no loop: " + route.obstacle +
          ".\nName the parts in the order in which the current passes them, and leave none out.");
    Loop& loop = assembly_.loops[number];
    loop.is_ambiguous = route.is_ambiguous;
    for (size_t k = 0; k < groups.size(); ++k) {
      std::vector<int>& paths = loop.groups.emplace_back();
      for (size_t j = 0; j < groups[k].size(); ++j)
        paths.push_back(path_through(mentions_[number][k][j],
                                     is_on_board ? route.pins[k][j] : std::array{0, 1}, k == 0));
    }
  }

  /// An IC's pads on one net may serve different circuits. A path takes the group that it names, or
  /// else the one that is largest and nearest to its other end.
  pcb::Pin pads_for(const Mention& mention, int pin, int other) const {
    using namespace polygons;
    const MountedPart& part = parts_[mention.part];
    const pcb::Pin& whole = part.pinout.pins[pin];
    if (part.pinout.kind != pcb::PartKind::integrated ||
        (part.family == nullptr && mention.pads.empty()))
      return whole;
    std::vector<pcb::Pin> groups;
    for (std::vector<int>& pads : pad_groups(*board_, whole.pads)) {
      groups.push_back(pin_on(*board_, whole, std::move(pads)));
      if (std::ranges::find_first_of(groups.back().pads, mention.pads) != groups.back().pads.end())
        return groups.back();
    }
    return std::ranges::max(groups, {}, [&](const pcb::Pin& group) {
      return std::sqrt(group.area) / (norm(group.at - part.pinout.pins[other].at) + 1e-3);
    });
  }

  int terminal_on(const pcb::Pin& pin, const MountedPart& part) {
    std::vector<Terminal>& terminals = problem_.terminals;
    for (int k = 0; k < terminals.size(); ++k) {
      const auto* on = std::get_if<OnPads>(&terminals[k].faces);
      if (on && on->pads == pin.pads) return k;
    }
    std::set<std::string> names;
    for (const int number : pin.pads) {
      const pcb::Pad& pad = board_->pads[number];
      if (!pad.ambiguity.empty())
        part.mention.refuse("it is not clear where the pad " + quote(pad.name()) +
                            " is soldered: " + pad.ambiguity);
      names.insert(pad.name());
    }
    std::string name = pcb::terminal_name_for(*names.begin());
    while (std::ranges::count(terminals, name, &Terminal::name) > 0) name += '_';
    terminals.push_back({name, part.mention.place(), OnPads{pin.pads}});
    return static_cast<int>(terminals.size()) - 1;
  }

  /// The pins of a loop's first part are added from the one by which the current leaves it.
  int path_through(const Mention& mention, std::array<int, 2> numbers, bool is_first) {
    const MountedPart& part = parts_[mention.part];
    PathPins ends{numbers};
    std::array<int, 2> pins = part.between.value_or(std::array{0, 0});
    for (int k = 0; k < 2 && !part.between; ++k) {
      const int side = is_first ? 1 - k : k;
      ends.pins[side] = pads_for(mention, numbers[side], numbers[1 - side]);
      pins[side] = terminal_on(ends.pins[side], part);
    }
    const pcb::Pinout& pinout = part.pinout;
    if (numbers[1] == pinout.gate || numbers[1] == pinout.drain) {
      std::swap(ends.numbers[0], ends.numbers[1]), std::swap(ends.pins[0], ends.pins[1]);
      std::swap(pins[0], pins[1]);
    }
    for (int k = 0; const PartPath& path : assembly_.paths) {
      if (path.part == mention.part && std::ranges::is_permutation(path.pins, pins)) return k;
      ++k;
    }
    assembly_.paths.push_back(
        {mention.part, pins[0], pins[1], pins, ends.numbers[0] == pinout.gate});
    path_pins_.push_back(std::move(ends));
    return static_cast<int>(assembly_.paths.size()) - 1;
  }

  /// A listed part is in the circuit even if no loop names it, and a maker's model needs its gate.
  void add_own_paths(int number) {
    const MountedPart& part = parts_[number];
    const pcb::Pinout& pinout = part.pinout;
    const auto has_path = [&](bool is_gate) {
      return std::ranges::any_of(assembly_.paths, [&](const PartPath& path) {
        return path.part == number && path.is_gate == is_gate;
      });
    };
    if (!part.entry || pinout.kind == pcb::PartKind::integrated || is_net_tie(number)) return;
    if (pinout.pins.size() < 2)
      part.mention.refuse("this part has pads on fewer than two nets, so no current passes it.");
    const int first = pinout.pins[1].pads < pinout.pins[0].pads ? 1 : 0;
    if (!has_path(false))
      path_through(
          {number},
          pinout.drain < 0 ? std::array{first, 1 - first} : std::array{pinout.drain, pinout.source},
          false);
    if (part.find("spice") && pinout.gate >= 0 && !has_path(true))
      path_through({number}, {pinout.gate, pinout.kelvin < 0 ? pinout.source : pinout.kelvin},
                   false);
  }

  void note_dies() {
    std::map<int, int> dies;
    for (const PartPath& path : assembly_.paths) {
      if (assembly_.parts[path.part].kind == CircuitPart::Kind::linear) continue;
      dies.emplace(path.pins[0], path.from), dies.emplace(path.pins[1], path.to);
    }
    std::ranges::copy_if(dies, std::back_inserter(assembly_.dies),
                         [](const auto& die) { return die.first != die.second; });
  }

  void note_unknown_coss(Assumptions& assumptions) const {
    std::set<int> lacking;
    for (const Loop& loop : assembly_.loops) {
      const std::vector<int>* last = assembly_.last_switches(loop);
      for (const int path : last ? *last : std::vector<int>{})
        lacking.insert(assembly_.paths[path].part);
    }
    for (const int part : lacking) {
      if (!assembly_.parts[part].coss && !assembly_.parts[part].is_ideal)
        assumptions.add(assembly_.parts[part].name,
                        "the output capacitance is not known, so there is no ringing frequency",
                        "coss");
    }
  }

  std::function<int(const Entry&)> terminal_named_;
  Problem& problem_;
  Assembly& assembly_;
  const pcb::Board* board_ = nullptr;
  std::vector<pcb::Pinout> pinouts_;
  std::optional<PackageRules> rules_;
  std::deque<MountedPart> parts_;
  std::vector<PathPins> path_pins_;
  std::vector<std::vector<std::vector<Mention>>> mentions_;  ///< by loop and group
  std::vector<Entry> loop_entries_;
};

}  // namespace

std::vector<std::string> split_at(const std::string& text, char separator) {
  std::vector<std::string> words;
  std::istringstream stream(text + separator);
  for (std::string word; std::getline(stream, word, separator);) words.emplace_back(trimmed(word));
  return words;
}

void read_assembly(const Entry& file, const std::function<int(const Entry&)>& terminal_named,
                   Problem& problem) {
  const std::vector<Entry> parts = file.members_of("parts", most::parts),
                           loops = file.members_of("loops", most::loops);
  if (parts.empty() && loops.empty() && !file.find("packages")) return;
  AssemblyReader reader(file, terminal_named, problem);
  for (const Entry& entry : parts) reader.add_part(entry);
  for (const Entry& entry : loops) reader.add_loop(entry);
  reader.finish();
}

}  // namespace stray
