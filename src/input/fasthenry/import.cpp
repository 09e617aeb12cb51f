#include "input/fasthenry/import.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "input/fasthenry/deck.h"
#include "input/sections.h"
#include "problem/disjoint_sets.h"
#include "problem/planes/plane_grid.h"
#include "problem/solids/fuse.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray {
namespace {

using namespace fasthenry;

/// With more pins than this for its ideal shorts, a subcircuit keeps them all inside.
constexpr size_t most_pins_of_shorts = 16;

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

/// Makes `joints`, `terminals`, `ports` and `connect` of the `.equiv` and `.external` lines.
class PortWriter {
 public:
  /// `metal` has the file's nodes, segments and planes.
  PortWriter(const Deck& deck, Problem metal, const Messages& messages)
      : deck_(deck), metal_(std::move(metal)), messages_(messages), nets_(node_count()) {
    for (const NetworkNode& node : metal_.network.nodes)
      numbers_.emplace(node.name, numbers_.size());
    for (const NodeList& list : deck.shorts) {
      Joint joint{list.line};
      for (const NamedNode& named : list.nodes) joint.nodes.push_back(numbers_.at(named.node));
      metal_.network.joints.push_back(std::move(joint));
    }
    // Two names for one node of a plane's grid are one terminal.
    const std::vector<Joint> shared = planes::shared_nodes(metal_);
    std::ranges::copy(shared, std::back_inserter(metal_.network.joints));
    for (const Joint& joint : metal_.network.joints) {
      for (const int node : joint.nodes) nets_.join(node, joint.nodes[0]);
    }
    for (const Joint& joint : metal_.network.joints)
      line_of_net_.emplace(nets_.find(joint.nodes[0]), joint.line);
    for (auto& sites : solids::parted_nets(metal_, most_pins_of_shorts))
      parted_[nets_.find(sites[0][0])] = std::move(sites);
    // Sites know no grid but a uniform one.
    for (const Joint& joint : shared) {
      const int node = joint.nodes[0];
      if (!metal_.network.planes[metal_.network.nodes[node].plane].uniform)
        parted_.erase(nets_.find(node));
    }
  }

  void add_to(Node& file) {
    Names names;
    for (const NodeList& port : deck_.ports) {
      if (net_of(port.nodes[0]) == net_of(port.nodes[1]))
        messages_.refuse(port.line,
                         "the port's two nodes are the same, or `.equiv` shorts them. Name two "
                         "that are apart.");
      const std::string unnamed = fmt::format("p{}", ports_.items.size() + 1);
      const Node from = terminal_of(port.nodes[0], port.line);
      ports_.with(names.fresh(port.name.empty() ? unnamed : port.name),
                  Node::list({from, terminal_of(port.nodes[1], port.line)}, port.line));
    }
    if (deck_.ports.empty()) messages_.warn(1, "the file has no port. Add an `.external` line.");
    for (const NodeList& list : deck_.shorts) {
      if (parted_.contains(net_of(list.nodes[0]))) terminal_of(list.nodes[0], list.line);
    }
    for (const Joint& joint : metal_.network.joints) {
      if (!parted_.contains(nets_.find(joint.nodes[0]))) add_joint(joint.nodes, joint.line);
    }
    for (Node* section : {&joints_, &terminals_, &ports_, &connect_}) {
      if (!section->items.empty()) file.items.push_back(std::move(*section));
    }
  }

 private:
  static Node section(Node node, const char* key) {
    node.key = key;
    return node;
  }

  int node_count() const { return static_cast<int>(metal_.network.nodes.size()); }
  int net_of(const NamedNode& named) { return nets_.find(numbers_.at(named.node)); }
  const std::string& name_of(int node) const { return metal_.network.nodes[node].name; }

  void add_joint(std::vector<int> nodes, int line) {
    std::ranges::sort(nodes);
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    if (nodes.size() < 2) return;
    Node& list = joints_.items.emplace_back(Node::list({}, line));
    for (const int node : nodes) list.items.push_back(Node::scalar(name_of(node), line));
  }

  void add_terminal(const std::string& name, int node, int line) {
    terminals_.with(name, Node::map(line).with("node", Node::scalar(name_of(node), line)));
  }

  /// Makes the terminals of a node's net, and the short between them, on first use.
  Node terminal_of(const NamedNode& named, int line) {
    const int net = net_of(named), node = numbers_.at(named.node);
    const auto [entry, fresh] = terminal_names_.emplace(net, named.name);
    if (fresh && !parted_.contains(net)) add_terminal(named.name, node, line);
    if (fresh && parted_.contains(net)) {
      Node& ends = connect_.items.emplace_back(Node::list({}, line));
      const auto holds = [&](const solids::Site& site) {
        return std::ranges::count(site, node) > 0;
      };
      if (named.name != named.node || std::ranges::none_of(parted_[net], holds))
        entry->second = name_of(parted_[net][0][0]);
      for (const solids::Site& site : parted_[net]) {
        const int own = named.name == named.node && holds(site) ? node : site[0];
        add_terminal(name_of(own), own, line);
        add_joint(site, line_of_net_[net]);
        ends.items.push_back(Node::scalar(name_of(own), line));
      }
    }
    return Node::scalar(entry->second, line);
  }

  const Deck& deck_;
  Problem metal_;
  const Messages& messages_;
  DisjointSets nets_;
  std::map<std::string, int> numbers_;
  std::map<int, int> line_of_net_;
  std::map<int, std::vector<solids::Site>> parted_;  ///< the nets whose shorts are outside
  std::map<int, std::string> terminal_names_;        ///< by net
  Node joints_ = section(Node::list({}, 1), "joints"),
       terminals_ = section(Node::map(1), "terminals"), ports_ = section(Node::map(1), "ports"),
       connect_ = section(Node::list({}, 1), "connect");
};

}  // namespace

Node import_fasthenry(const std::string& text, const std::string& name,
                      std::vector<std::string>& warnings) {
  const Messages messages{name, warnings};
  Deck deck = read_deck(text, messages);
  Node file = Node::map(1);
  file.with("units", Node::scalar(deck.unit_name, 1)).with("physics", Node::scalar("mqs", 1));
  for (const auto& [key, part] :
       {std::pair{"materials", &deck.materials}, std::pair{"nodes", &deck.nodes},
        std::pair{"segments", &deck.segments}, std::pair{"planes", &deck.planes}}) {
    if (!part->items.empty()) file.with(key, std::move(*part));
  }
  const Source source{name, *length_unit(deck.unit_name)};
  Problem metal{.file = name};
  read_network({file, source}, read_materials({file, source}, metal), metal);
  PortWriter(deck, std::move(metal), messages).add_to(file);
  if (deck.frequencies) file.with("frequencies", frequencies_of(*deck.frequencies));
  return file;
}

}  // namespace stray
