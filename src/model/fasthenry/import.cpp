#include "model/fasthenry/import.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "model/bounds.h"
#include "model/fasthenry/runs.h"
#include "model/fasthenry/terminals.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray {
namespace {

using namespace fasthenry;

Node number(double value, int line) {
  return Node::scalar(fmt::format("{:.13g}", value + 0.0), line);
}

/// FastHenry lets names repeat.
class Names {
 public:
  std::string fresh(const std::string& stem) {
    std::string name = stem;
    while (!taken_.insert(name).second) name = fmt::format("{}_{}", stem, ++copies_[stem] + 1);
    return name;
  }

 private:
  std::set<std::string> taken_;
  std::map<std::string, int> copies_;
};

class ModelWriter {
 public:
  ModelWriter(const Deck& deck, const Network& network, const Messages& messages)
      : deck_(deck), network_(network), messages_(messages), unit_(*length_unit(deck.unit_name)) {}

  Node document() {
    add_bodies();
    add_ports();
    for (const NodeList& list : deck_.shorts) {
      const auto sites = network_.sites.find(network_.net_of[list.nodes[0]]);
      if (sites != network_.sites.end() && sites->second.size() > 1)
        terminal_of(list.nodes[0], list.line);
    }
    Node file = Node::map(1);
    file.with("units", Node::scalar(deck_.unit_name, 1)).with("physics", Node::scalar("mqs", 1));
    for (const auto& [key, section] :
         {std::pair{"materials", &materials_}, std::pair{"bodies", &bodies_},
          std::pair{"terminals", &terminals_}, std::pair{"ports", &ports_},
          std::pair{"connect", &connect_}}) {
      if (!section->items.empty()) file.with(key, std::move(*section));
    }
    if (deck_.frequencies) file.with("frequencies", frequencies(*deck_.frequencies));
    return file;
  }

 private:
  /// Without the rounding errors that turning and moving leave about zero.
  Node length(double metres, int line) const {
    return number(std::round(metres / unit_ * 1e14) / 1e14, line);
  }

  Node points(const std::vector<Point>& places, int line) const {
    Node list = Node::list({}, line);
    for (const Point& place : places) {
      for (const double x : place)
        list.items.push_back(length(std::abs(x) < 1e-13 * norm(place) ? 0 : x, line));
    }
    return list;
  }

  Node trace(const std::vector<Point>& path, const Point& half, const std::optional<Point>& across,
             int line) const {
    Node places = Node::list({}, line), shape = Node::map(line);
    for (const Point& place : path) places.items.push_back(points({place}, line));
    shape.with("path", places)
        .with("width", length(2 * half[1], line))
        .with("thickness", length(2 * half[2], line));
    if (across) shape.with("width_direction", points({unit_ * *across}, line));
    return Node::map(line).with("trace", shape);
  }

  Node brick(const Brick& brick, int line) const {
    const auto is_straight = [](const Point& axis) { return std::ranges::count(axis, 0.0) == 2; };
    if (!std::ranges::all_of(brick.axes, is_straight)) {
      return trace({brick.global({-brick.half[0], 0, 0}), brick.global({brick.half[0], 0, 0})},
                   brick.half, brick.axes[1], line);
    }
    const Point half{brick.shadow({1, 0, 0}), brick.shadow({0, 1, 0}), brick.shadow({0, 0, 1})};
    return Node::map(line).with("box", points({brick.center - half, brick.center + half}, line));
  }

  Node hole(const Hole& hole, const Brick& plane) const {
    const auto at = [&](double z) { return plane.global({hole.center[0], hole.center[1], z}); };
    const double depth = 2 * plane.half[2];
    if (!hole.round)
      return brick({at(0), plane.axes, {hole.half[0], hole.half[1], depth}}, hole.line);
    return Node::map(hole.line).with("cylinder",
                                     Node::map(hole.line)
                                         .with("from", points({at(-depth)}, hole.line))
                                         .with("to", points({at(depth)}, hole.line))
                                         .with("radius", length(hole.half[0], hole.line)));
  }

  std::string material_of(const Part& part) {
    const Node sigma = number(part.conductivity, part.line);
    if (sigma.text == "58000000") return "copper";
    const auto [entry, fresh] =
        material_names_.emplace(sigma.text, fmt::format("metal{}", material_names_.size() + 1));
    if (fresh) materials_.with(entry->second, Node::map(part.line).with("conductivity", sigma));
    return entry->second;
  }

  void add_bodies() {
    std::map<int, Node> shapes;
    for (const Run& run : runs_of(deck_, network_)) {
      const Part& part = deck_.parts[run.first_part];
      shapes[run.first_part] =
          run.path.size() == 2 ? brick(part.solid, part.line)
                               : trace(run.path, part.solid.half, run.width_direction, part.line);
    }
    Names names;
    for (int k = 0; k < deck_.parts.size(); ++k) {
      const Part& part = deck_.parts[k];
      if (part.pitch) shapes[k] = brick(part.solid, part.line);
      if (!shapes.contains(k)) continue;
      Node body = Node::map(part.line), holes = Node::list({}, part.line);
      body.with("material", Node::scalar(material_of(part), part.line));
      body.items.push_back(std::move(shapes[k].items.front()));
      for (const Hole& one : part.solid.holes) holes.items.push_back(hole(one, part.solid));
      if (!holes.items.empty()) body.with("holes", std::move(holes));
      bodies_.with(names.fresh(part.name), std::move(body));
    }
  }

  /// Makes the terminals of a node's net, and the short between them, on first use.
  Node terminal_of(int node, int line) {
    const int net = network_.net_of[node];
    if (!network_.sites.contains(net))
      messages_.refuse(line, "no segment or plane reaches the node " +
                                 quote(deck_.nodes[node].name) +
                                 ". Name one that is on the metal.");
    if (!terminal_names_.contains(net)) {
      const std::vector<Contact> contacts = contacts_of(net, deck_, network_, messages_);
      Node ends = Node::list({}, line);
      for (const Contact& contact : contacts) {
        const bool is_named = contacts.size() == 1 || std::ranges::count(contact.site, node) > 0;
        const Junction& junction = deck_.nodes[is_named ? node : contact.site[0]];
        Node terminal = Node::map(junction.line).with("at", points({contact.place}, junction.line));
        if (contact.radius) terminal.with("radius", length(*contact.radius, junction.line));
        terminals_.with(junction.name, std::move(terminal));
        ends.items.push_back(Node::scalar(junction.name, line));
        if (is_named || !terminal_names_.contains(net)) terminal_names_[net] = junction.name;
      }
      if (contacts.size() > 1) connect_.items.push_back(std::move(ends));
    }
    if (terminals_.items.size() > most::terminals)
      messages_.refuse(line, fmt::format("the ports and the `.equiv` lines between separate places "
                                         "need more terminals than the limit of {}. Let the "
                                         "segments meet, or split the file.",
                                         most::terminals));
    return Node::scalar(terminal_names_[net], line);
  }

  void add_ports() {
    Names names;
    for (const NodeList& port : deck_.ports) {
      if (network_.net_of[port.nodes[0]] == network_.net_of[port.nodes[1]])
        messages_.refuse(port.line,
                         "the port's two nodes are the same, or `.equiv` shorts them. Name two "
                         "that are apart.");
      const std::string unnamed = fmt::format("p{}", ports_.items.size() + 1);
      const Node from = terminal_of(port.nodes[0], port.line);
      ports_.with(names.fresh(port.name.empty() ? unnamed : port.name),
                  Node::list({from, terminal_of(port.nodes[1], port.line)}, port.line));
    }
    if (deck_.ports.empty()) messages_.warn(1, "the file has no port. Add an `.external` line.");
  }

  /// FastHenry stops at the last step that is no more than 0.1 % past `fmax`.
  static Node frequencies(const FrequencyRange& range) {
    const int line = range.line;
    if (range.from == 0) return Node::list({number(0, line)}, line);
    const double steps = std::floor(range.per_decade * std::log10(1.001 * range.to / range.from));
    return Node::map(line)
        .with("from", number(range.from, line))
        .with("to", number(range.from * std::pow(10.0, steps / range.per_decade), line))
        .with("per_decade", number(range.per_decade, line));
  }

  const Deck& deck_;
  const Network& network_;
  const Messages& messages_;
  double unit_;
  Node materials_ = Node::map(1), bodies_ = Node::map(1), terminals_ = Node::map(1),
       ports_ = Node::map(1), connect_ = Node::list({}, 1);
  std::map<std::string, std::string> material_names_;  ///< by conductivity
  std::map<int, std::string> terminal_names_;          ///< by net
};

}  // namespace

Node import_fasthenry(const std::string& text, const std::string& file,
                      std::vector<std::string>& warnings) {
  const Messages messages{file, warnings};
  Deck deck = read_deck(text, messages);
  const Network network = join_nodes(deck, messages);
  check_contacts(deck, network, messages);
  return ModelWriter(deck, network, messages).document();
}

}  // namespace stray
