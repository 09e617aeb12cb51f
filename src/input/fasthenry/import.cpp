#include "input/fasthenry/import.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "input/fasthenry/deck.h"
#include "problem/disjoint_sets.h"

namespace stray {
namespace {

using namespace fasthenry;

/// FastHenry stops at the last step that is no more than 0.1 % past `fmax`.
Node frequencies_of(const FrequencyRange& range) {
  const auto number = [&](double value) {
    return Node::scalar(fmt::format("{:.13g}", value), range.line);
  };
  if (range.from == 0) return Node::list({number(0)}, range.line);
  const double steps = std::floor(range.per_decade * std::log10(1.001 * range.to / range.from));
  return Node::map(range.line)
      .with("from", number(range.from))
      .with("to", number(range.from * std::pow(10.0, std::max(steps, 0.0) / range.per_decade)))
      .with("per_decade", number(range.per_decade));
}

void add_section(Node& file, const char* key, Node section) {
  if (!section.items.empty()) file.with(key, std::move(section));
}

/// Makes `joints` of the `.equiv` lines, and `terminals` and `ports` of the `.external` lines.
void add_joints_and_ports(const Deck& deck, Node& file) {
  std::map<std::string, int> numbers;
  for (const auto* lists : {&deck.shorts, &deck.ports}) {
    for (const NodeList& list : *lists) {
      for (const NamedNode& named : list.nodes) numbers.emplace(named.node, numbers.size());
    }
  }
  DisjointSets nets(static_cast<int>(numbers.size()));
  Node joints = Node::list({}, 1), terminals = Node::map(1), ports = Node::map(1);
  for (const NodeList& list : deck.shorts) {
    std::set<std::string> nodes;
    for (const NamedNode& named : list.nodes) {
      nets.join(numbers[named.node], numbers[list.nodes[0].node]);
      nodes.insert(named.node);
    }
    if (nodes.size() > 1) joints.items.push_back(Node::words(nodes, list.line));
  }
  // Shorted nodes share one terminal, which has the first name that a port gives it.
  std::map<int, std::string> terminal_of_net;
  Names port_names;
  for (const NodeList& port : deck.ports) {
    std::vector<std::string> ends;
    for (const auto& [name, node] : port.nodes) {
      const auto [terminal, is_new] = terminal_of_net.emplace(nets.find(numbers[node]), name);
      if (is_new)
        terminals.with(name, Node::map(port.line).with("node", Node::scalar(node, port.line)));
      ends.push_back(terminal->second);
    }
    const std::string unnamed = fmt::format("p{}", ports.items.size() + 1);
    ports.with(port_names.fresh(port.name.empty() ? unnamed : port.name),
               Node::words(ends, port.line));
  }
  add_section(file, "joints", std::move(joints));
  add_section(file, "terminals", std::move(terminals));
  add_section(file, "ports", std::move(ports));
}

}  // namespace

Node import_fasthenry(const std::string& text, const std::string& name,
                      std::vector<std::string>& warnings) {
  const Messages messages{name, warnings};
  Deck deck = read_deck(text, messages);
  Node file = Node::map(1);
  file.with("units", Node::scalar(deck.unit_name, 1)).with("physics", Node::scalar("mqs", 1));
  add_section(file, "materials", std::move(deck.materials));
  add_section(file, "nodes", std::move(deck.nodes));
  add_section(file, "segments", std::move(deck.segments));
  add_section(file, "planes", std::move(deck.planes));
  add_joints_and_ports(deck, file);
  if (deck.ports.empty()) messages.warn(1, "the file has no port. Add an `.external` line.");
  if (deck.frequencies) file.with("frequencies", frequencies_of(*deck.frequencies));
  return file;
}

}  // namespace stray
