#include "input/pcb/first_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "input/document/entry.h"
#include "input/parts/read_assembly.h"
#include "problem/bounds.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray::pcb {

namespace {

void add_terminal(Node& terminals, const std::string& pad) {
  std::string name = terminal_name_for(pad);
  while (std::ranges::count(terminals.items, name, &Node::key) > 0) name += '_';
  terminals.with(name, Node::map().with("pad", Node::scalar(pad)));
}

std::vector<std::string> names_of_keys(const Node& map) {
  std::vector<std::string> keys;
  for (const Node& item : map.items) keys.push_back(item.key);
  return keys;
}

/// Without packages, each part is an ideal short or a strap, and the first is the port.
void add_loop(const Board& board, const Request& request, Node& document) {
  const std::string place = board.file.string() + ": --loop: ";
  if (request.loop.size() < 2)
    throw InputError(place + "a loop has at least 2 parts. Name them in order, as in C1,Q1,Q2.");
  Node loop = Node::words(request.loop, line_of_loop_option);
  if (request.is_bare || request.height) {
    Node parts = Node::map();
    for (const std::string& group : request.loop) {
      const bool has_strap = request.height && &group != request.loop.data();
      Node part = Node::map(line_of_loop_option)
                      .with("ideal", Node::scalar("true"))
                      .with("package", Node::scalar(has_strap ? "strap" : "none"));
      if (has_strap)
        part.with("height", Node::scalar(fmt::format("{:.12g} mm", 1e3 * *request.height)));
      for (const std::string& member : split_at(group, '+')) {
        const std::string name = split_at(member, ':')[0];
        if (!name.empty() && !find_name(names_of_keys(parts), name)) parts.with(name, part);
      }
    }
    document.with("parts", parts);
    loop = Node::map(line_of_loop_option).with("parts", loop).with("driven", Node::scalar("1"));
  }
  document.with("loops", Node::map().with("loop", loop));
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
    for (const std::string& pad : pads) add_terminal(terminals, pad);
    model.choice += fmt::format("Pins on {}: {}\n", board.nets[net], fmt::join(pads, ", "));
    if (!shared.empty())
      model.choice +=
          fmt::format("No pin for {}, which several parts have.\n", fmt::join(shared, ", "));
  }
  if (terminals.items.empty()) throw InputError(place + "these nets have no pads. Name others.");
  model.document.with("terminals", terminals);
}

}  // namespace

int net_named(const Board& board, const std::string& name, const std::string& prefix) {
  if (const auto found = board.find_net(name)) return *found;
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
  add_loop(board, request, model.document);
  return model;
}

std::string loop_choice(const Problem& problem) {
  const Board& board = *problem.board->board;
  const Assembly& assembly = problem.assembly;
  const auto pads_text = [&](int terminal) {
    const std::vector<int>& pads = std::get<OnPads>(problem.terminals[terminal].faces).pads;
    std::set<std::string> names;
    for (const int pad : pads) names.insert(board.pads[pad].name());
    return fmt::format("{} ({})", fmt::join(names, ", "), board.nets[board.pads[pads[0]].net]);
  };
  const Loop& loop = assembly.loops.front();
  std::string text = "The loop's pads, by the nets that the parts share:\n";
  for (const std::vector<int>& group : loop.groups) {
    for (const int number : group) {
      const PartPath& path = assembly.paths[number];
      if (assembly.parts[path.part].on_board < 0) continue;
      const auto package = std::ranges::find(assembly.packages, path.part, &Package::part);
      text += fmt::format("  {} to {}: {}\n", pads_text(path.pins[0]), pads_text(path.pins[1]),
                          package != assembly.packages.end()    ? package->family
                          : &group == &loop.groups[loop.driven] ? "the port"
                                                                : "shorted");
    }
  }
  if (loop.is_ambiguous)
    text += "Other nets would close a loop too; these have the largest pads.\n";
  return text;
}

}  // namespace stray::pcb
