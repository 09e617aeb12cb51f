#include "input/pcb/first_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "input/document/entry.h"
#include "problem/bounds.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray::pcb {

using namespace polygons;

namespace {

/// A part's pads on one net, or on nets that are tied together.
struct Pin {
  int net = no_net;
  double area = 0;
  Pair at{};
  std::set<std::string> pads;
};
using Pins = std::map<int, Pin>;  ///< by the root of the net's ties

/// By reference, for the given parts.
std::map<std::string, Pins> pins_of_parts(const Board& board, const std::set<std::string>& wanted) {
  DisjointSets tied = board.tied_nets();
  std::map<std::string, Pins> parts;
  // A footprint's thermal vias may have a number of their own, or none.
  std::set<Pair> vias;
  for (const Hole& hole : board.holes) {
    if (hole.is_plated && hole.diameter < least_lead_hole) vias.insert(hole.from);
  }
  const auto takes_lead = [&](const Pad& pad) {
    return !pad.number.empty() && (pad.layers().size() == 1 || !vias.contains(pad.at));
  };
  std::set<std::pair<int, int>> with_lead;
  for (const Pad& pad : board.pads) {
    if (takes_lead(pad)) with_lead.emplace(pad.part, pad.net);
  }
  for (const Pad& pad : board.pads) {
    if (!wanted.contains(pad.reference)) continue;
    Pins& pins = parts[pad.reference];
    if (pad.net == no_net || (!takes_lead(pad) && with_lead.contains({pad.part, pad.net})))
      continue;
    Pin& pin = pins[tied.find(pad.net)];
    pin.net = pad.net, pin.at = pad.at, pin.area += pad.soldered_area();
    pin.pads.insert(pad.name());
  }
  return parts;
}

/// Nets that lead from each part to the next, and from the last to the first.
class LoopSearch {
 public:
  explicit LoopSearch(std::vector<const Pins*> parts) : parts_(std::move(parts)) { extend(0); }

  std::vector<int> best;
  double best_score = -HUGE_VAL;  ///< current takes the large pads
  int found = 0;

 private:
  void extend(double score) {
    constexpr int most_steps = 1'000'000;
    const size_t k = nets_.size();
    if (k == parts_.size()) {
      ++found;
      if (score > best_score + 1e-9) best = nets_, best_score = score;
      return;
    }
    const Pins& next = *parts_[(k + 1) % parts_.size()];
    for (const auto& [net, pin] : *parts_[k]) {
      if (!next.contains(net) || std::ranges::count(nets_, net) > 0 || ++steps_ > most_steps)
        continue;
      nets_.push_back(net);
      extend(score + std::log(pin.area * next.at(net).area + 1e-30));
      nets_.pop_back();
    }
  }

  std::vector<const Pins*> parts_;
  std::vector<int> nets_;
  int steps_ = 0;
};

/// Returns its name, which is made unique.
std::string add_terminal(Node& terminals, const std::set<std::string>& pads) {
  std::string name = terminal_name_for(*pads.begin());
  while (std::ranges::count(terminals.items, name, &Node::key) > 0) name += '_';
  terminals.with(name, Node::map().with("pad", pads.size() == 1 ? Node::scalar(*pads.begin())
                                                                : Node::words(pads)));
  return name;
}

std::string why_no_loop(const Board& board, const std::vector<std::string>& names,
                        const std::vector<const Pins*>& parts) {
  const auto nets_of = [&](size_t k) {
    std::vector<std::string> nets;
    for (const auto& [root, pin] : *parts[k]) {
      if (nets.size() < 8) nets.push_back(quote(board.nets[pin.net]));
    }
    return nets.empty() ? names[k] + " has no net"
                        : fmt::format("{} is on {}", names[k], fmt::join(nets, ", "));
  };
  for (size_t k = 0; k < parts.size(); ++k) {
    const size_t next = (k + 1) % parts.size();
    if (std::ranges::none_of(*parts[k],
                             [&](const auto& pin) { return parts[next]->contains(pin.first); }))
      return fmt::format("{} and {} share no net. {}; {}", names[k], names[next], nets_of(k),
                         nets_of(next));
  }
  return "the current would have to enter and leave a part on the same net";
}

/// The references of a loop's parts, as the board spells them.
std::vector<std::string> references_of(const Board& board, const std::vector<std::string>& names,
                                       const std::string& place) {
  // Of a panel's copies of a part, one that is fitted is enough.
  std::set<std::string> all, fitted;
  for (const Pad& pad : board.pads) {
    all.insert(pad.reference);
    if (board.parts[pad.part].is_fitted) fitted.insert(pad.reference);
  }
  const std::vector<std::string> known(all.begin(), all.end());
  std::vector<std::string> references;
  for (const std::string& name : names) {
    const auto found = find_name(known, name);
    if (!found)
      throw InputError(place + "the board has no part " + quote(name) + "." + nearest(name, known));
    const std::string& reference = known[*found];
    if (std::ranges::count(references, reference) > 0)
      throw InputError(place + quote(reference) + " is named twice. Name each part once.");
    if (!fitted.contains(reference))
      throw InputError(place + quote(reference) +
                       " is marked as not populated, so it carries no current. Name a part that is "
                       "fitted, or clear that mark in the board.");
    references.push_back(reference);
  }
  if (names.size() < 2 || 2 * names.size() > most::terminals)
    throw InputError(fmt::format("{}a loop has 2 to {} parts. Name them in order, as in C1,Q1,Q2.",
                                 place, most::terminals / 2));
  return references;
}

void add_loop(const Board& board, const Request& request, FirstModel& model) {
  const std::string place = board.file.string() + ": --loop: ";
  const std::vector<std::string> names = references_of(board, request.loop, place);
  const auto all = pins_of_parts(board, {names.begin(), names.end()});
  std::vector<const Pins*> parts;
  for (const std::string& name : names) parts.push_back(&all.at(name));
  const LoopSearch search(parts);
  if (search.best.empty())
    throw InputError(
        fmt::format("{}these parts form no loop: {}.\nName the parts in the order in which the "
                    "current passes them, and leave none out.",
                    place, why_no_loop(board, names, parts)));
  Node terminals = Node::map(), joints = Node::list({}), ports = Node::map();
  model.choice = "The loop's pads, by the nets that the parts share:\n";
  for (size_t k = 0; k < parts.size(); ++k) {
    const Pin *in = &parts[k]->at(search.best[(k + parts.size() - 1) % parts.size()]),
              *out = &parts[k]->at(search.best[k]);
    if (k == 0) std::swap(in, out);
    const std::vector<std::string> ends{add_terminal(terminals, in->pads),
                                        add_terminal(terminals, out->pads)};
    model.choice +=
        fmt::format("  {} ({}) to {} ({}): {}\n", fmt::join(in->pads, ", "), board.nets[in->net],
                    fmt::join(out->pads, ", "), board.nets[out->net],
                    k == 0           ? "the port"
                    : request.height ? "bridged"
                                     : "shorted");
    if (k == 0) {
      ports.with("loop", Node::words(ends));
    } else if (request.height) {
      joints.items.push_back(
          Node::map()
              .with("between", Node::words(ends))
              .with("height", Node::scalar(fmt::format("{:.12g} mm", 1e3 * *request.height))));
    } else {
      joints.items.push_back(Node::words(ends));
    }
  }
  // Two parts give each loop in both directions.
  if (search.found > (parts.size() == 2 ? 2 : 1))
    model.choice += "Other nets would close a loop too; these have the largest pads.\n";
  model.document.with("terminals", terminals)
      .with(request.height ? "bridges" : "connect", joints)
      .with("ports", ports);
}

/// A command line is split at its commas, and the pieces lose their outer spaces. This joins those
/// that are one net's name.
std::vector<std::string> with_commas_restored(const Board& board,
                                              const std::vector<std::string>& pieces) {
  const auto squeezed = [](std::string name) {
    std::erase(name, ' ');
    return lower_case(name.starts_with('/') ? name.substr(1) : name);
  };
  std::vector<std::string> names;
  for (size_t first = 0; first < pieces.size();) {
    std::string joined = pieces[first];
    names.push_back(joined);
    size_t end = first + 1;
    for (size_t last = first + 1; last < pieces.size(); ++last) {
      joined += "," + pieces[last];
      const auto net = std::ranges::find(board.nets, squeezed(joined), squeezed);
      if (net != board.nets.end()) names.back() = *net, end = last + 1;
    }
    first = end;
  }
  return names;
}

void add_pins_of_nets(const Board& board, const std::vector<std::string>& nets, FirstModel& model) {
  const std::string place = board.file.string() + ": --nets: ";
  Node terminals = Node::map();
  std::set<std::string> seen;
  const std::set<std::string> repeated = board.repeated_pads();
  for (const std::string& name : nets) {
    const int net = net_named(board, name, place);
    std::set<std::string> pads, shared;
    for (const Pad& pad : board.pads) {
      if (pad.net == net && seen.insert(pad.name()).second)
        (repeated.contains(pad.name()) ? shared : pads).insert(pad.name());
    }
    // On a panel each reference is repeated, and `region` picks one copy.
    if (pads.empty()) std::swap(pads, shared);
    if (seen.size() > most::terminals)
      throw InputError(
          fmt::format("{}these nets have more than the limit of {} pads. Name the ones that matter "
                      "in a model file; `stray inspect` writes a first one.",
                      place, most::terminals));
    for (const std::string& pad : pads) add_terminal(terminals, {pad});
    model.choice += fmt::format("Pins on {}: {}\n", board.nets[net], fmt::join(pads, ", "));
    if (!shared.empty())
      model.choice +=
          fmt::format("No pin for {}, which several parts have.\n", fmt::join(shared, ", "));
  }
  if (terminals.items.empty()) throw InputError(place + "these nets have no pads. Name others.");
  model.document.with("terminals", terminals);
}

bool is_kind(const std::string& part, std::string_view letters) {
  return !part.empty() && letters.find(part[0]) != std::string::npos;
}

}  // namespace

int net_named(const Board& board, const std::string& name, const std::string& prefix) {
  // Schematics prefix a local label with its sheet's path, which editors do not show.
  for (const std::string& spelling : {name, "/" + name}) {
    if (const auto found = find_name(board.nets, spelling)) return *found;
  }
  throw InputError(prefix + "the board has no net " + quote(name) + "." +
                   nearest(name, board.nets));
}

FirstModel first_model(const Board& board, const std::string& path, const Request& request) {
  FirstModel model{Node::map().with("units", Node::scalar("mm")).with("board", Node::scalar(path))};
  const std::vector<std::string> nets = with_commas_restored(board, request.nets);
  if (request.loop.empty()) {
    add_pins_of_nets(board, nets, model);
    return model;
  }
  if (!nets.empty())
    model.document.with(
        "nets", nets.size() == 1 && nets[0] == "all" ? Node::scalar("all") : Node::words(nets));
  add_loop(board, request, model);
  return model;
}

std::vector<std::string> likely_loop(const Board& board) {
  constexpr size_t most_switches = 60;
  std::set<std::string> candidates;
  for (const Part& part : board.parts) {
    if (part.is_fitted && is_kind(part.reference, "CQT")) candidates.insert(part.reference);
  }
  const auto all = pins_of_parts(board, candidates);
  std::vector<std::string> switches, best;
  for (const auto& [name, pins] : all) {
    if (is_kind(name, "QT") && pins.size() > 2 && switches.size() < most_switches)
      switches.push_back(name);
  }
  std::pair<size_t, double> best_rank{0, 0};
  const auto consider = [&](const std::vector<std::string>& names) {
    std::vector<const Pins*> parts;
    for (const std::string& name : names) parts.push_back(&all.at(name));
    const LoopSearch search(parts);
    if (search.best.empty()) return;
    const Pin& own = parts[0]->at(search.best[0]);
    const double reach = norm(own.at - parts[1]->at(search.best[0]).at);
    const std::pair rank{names.size(),
                         search.best_score - 2 * std::log(own.area) - 2 * std::log(reach + 1e-3)};
    if (rank > best_rank) best = names, best_rank = rank;
  };
  for (const auto& [name, pins] : all) {
    if (!is_kind(name, "C") || pins.size() != 2) continue;
    for (const std::string& high : switches) {
      consider({name, high});
      for (const std::string& low : switches) {
        if (high < low) consider({name, high, low});
      }
    }
  }
  return best;
}

}  // namespace stray::pcb
