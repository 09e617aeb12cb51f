#include "input/fasthenry/deck.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "problem/bounds.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray::fasthenry {
namespace {

/// FastHenry looks only at how the word starts, in this order.
std::optional<std::string> unit_named(const std::string& word) {
  for (const std::string name : {"mil", "in", "um", "\u00b5m", "\u03bcm", "mm", "cm", "m", "k"}) {
    if (word.starts_with(name)) return name;
  }
  return std::nullopt;
}

std::string last_unit(const std::vector<Card>& cards) {
  std::string last = "m";
  for (const Card& card : cards) {
    if (card[0].text.starts_with(".uni") && card.size() > 1)
      last = unit_named(card[1].text).value_or(last);
  }
  return last == "k" ? "m" : length_unit(last) == 1e-6 ? "um" : last;
}

class Reader {
 public:
  Reader(std::string unit_name, const Messages& messages)
      : deck{std::move(unit_name)}, messages_(messages), out_{*length_unit(deck.unit_name)} {}

  Deck deck;

  void read(const Card& card) {
    out_.line = card[0].line;
    const std::string& first = card[0].text;
    if (first[0] == 'n') return read_node(card);
    if (first[0] == 'e') return read_segment(card);
    if (first[0] == 'g') return add_plane(card);
    if (first.starts_with(".uni")) return read_units(card);
    if (first.starts_with(".def")) return read_defaults(card);
    if (first.starts_with(".equ")) return read_short(card);
    if (first.starts_with(".ext")) return read_port(card);
    if (first.starts_with(".fre")) return read_frequencies(card);
    refuse(quote(first) +
           " is not a FastHenry statement. A line starts with N, E, G, +, *, .units, .default, "
           ".equiv, .external, .freq or .end.");
  }

 private:
  struct Known {
    std::string node;
    int line;
    bool is_on_plane;
  };

  [[noreturn]] void refuse(const std::string& why) const { messages_.refuse(out_.line, why); }

  Values values(const Card& card, int first, const std::vector<std::string>& keys) const {
    return {{card.begin() + first, card.end()}, keys, out_.line, defaults_, messages_};
  }

  void define(const std::string& name, const Known& known) {
    if (const auto [first, fresh] = known_.emplace(name, known); !fresh) {
      messages_.refuse(known.line,
                       fmt::format("the node {} is defined on line {} already. Rename one.",
                                   quote(name), first->second.line));
    }
  }

  const Known& node_named(const Word& word) const {
    if (word.value) refuse("two nodes must come before " + quote(word.text) + ". Name them.");
    if (!known_.contains(word.text))
      refuse("there is no node " + quote(word.text) + ". Define it above this line.");
    return known_.at(word.text);
  }

  Node material(double conductivity) {
    const Node sigma = out_.text(fmt::format("{:.13g}", conductivity));
    if (sigma.text == "58000000") return out_.text("copper");
    const auto [entry, fresh] =
        material_names_.emplace(sigma.text, fmt::format("metal{}", material_names_.size() + 1));
    if (fresh) deck.materials.with(entry->second, Node::map(out_.line).with("conductivity", sigma));
    return out_.text(entry->second);
  }

  void read_units(const Card& card) {
    if (card.size() != 2) refuse("`.units` takes one word. Give km, m, cm, mm, um, in or mils.");
    const std::string& word = card[1].text;
    const auto name = unit_named(word);
    if (!name) refuse("unknown unit " + quote(word) + ". Give km, m, cm, mm, um, in or mils.");
    defaults_.unit = length_unit(*name).value_or(1e3);
    if (word.starts_with("milli") || word.starts_with("mic")) {
      messages_.warn(
          out_.line,
          fmt::format(
              "{} is read as {}, as in FastHenry. For millimetres or micrometres, write mm or um.",
              quote(word), name == "m" ? "metres" : "mils"));
    }
  }

  void read_defaults(const Card& card) {
    const Values set =
        values(card, 1, {"x", "y", "z", "w", "h", "sigma", "rho", "nhinc", "nwinc", "rh", "rw"});
    for (const auto& [key, value] : set.given) defaults_.values[key] = value;
  }

  void read_node(const Card& card) {
    static const std::vector<std::string> keys{"x", "y", "z"};
    const Values at = values(card, 1, keys);
    deck.nodes.with(card[0].text, out_.lengths({at.at("x"), at.at("y"), at.at("z")}));
    define(card[0].text, {card[0].text, out_.line, false});
  }

  void read_segment(const Card& card) {
    if (card.size() < 3) refuse("a segment needs two nodes. Write E1 N1 N2 w=1 h=1.");
    if (deck.segments.items.size() == most::segments)
      refuse(
          fmt::format("there are more segments than the limit of {}. Join those that run straight "
                      "on, or split the file.",
                      most::segments));
    const Known &from = node_named(card[1]), &to = node_named(card[2]);
    for (const Known* end : {&from, &to}) {
      if (end->is_on_plane)
        refuse(
            "a segment cannot end on " + quote(end->node) +
            ", which is a plane's node. Define a node of its own, and join the two with .equiv.");
    }
    static const std::vector<std::string> keys{"w",  "h",     "sigma", "rho", "wx", "wy",
                                               "wz", "nhinc", "nwinc", "rh",  "rw"};
    const Values given = values(card, 3, keys);
    Node segment = Node::map(out_.line);
    segment.with("material", material(given.at("sigma")))
        .with("from", out_.text(from.node))
        .with("to", out_.text(to.node))
        .with("width", out_.length(given.size("w")))
        .with("thickness", out_.length(given.size("h")));
    if (given.given.contains("wx") || given.given.contains("wy") || given.given.contains("wz"))
      segment.with("width_direction",
                   out_.numbers({given.at("wx"), given.at("wy"), given.at("wz")}));
    if (given.at("nwinc") != 1 || given.at("nhinc") != 1)
      segment.with("filaments", out_.numbers({given.at("nwinc"), given.at("nhinc")}));
    if (given.at("rw") != 2 || given.at("rh") != 2)
      segment.with("ratios", out_.numbers({given.at("rw"), given.at("rh")}));
    deck.segments.with(metal_names_.fresh(card[0].text), std::move(segment));
  }

  void add_plane(const Card& card) {
    auto [plane, conductivity] = read_plane(card, defaults_, out_.unit, messages_);
    for (const Node& item : plane.items) {
      if (item.key != "nodes") continue;
      for (const Node& node : item.items) define(node.key, {node.key, node.line, true});
    }
    plane.with("material", material(conductivity));
    std::rotate(plane.items.begin(), plane.items.end() - 1, plane.items.end());
    deck.planes.with(metal_names_.fresh(card[0].text), std::move(plane));
  }

  void read_short(const Card& card) {
    if (card.size() < 3) refuse("`.equiv` joins two nodes or more. Name another.");
    const auto last = std::find_if(card.rbegin(), card.rend() - 1,
                                   [&](const Word& word) { return known_.contains(word.text); });
    if (last == card.rend() - 1) refuse("none of these nodes is defined. Define one above.");
    const Known known = known_.at(last->text);
    NodeList list{"", out_.line};
    for (const Word& word : Card(card.begin() + 1, card.end())) {
      if (!known_.contains(word.text) && word.text[0] == 'n')
        define(word.text, {known.node, out_.line, known.is_on_plane});
      list.nodes.push_back({word.text, node_named(word).node});
    }
    deck.shorts.push_back(std::move(list));
  }

  void read_port(const Card& card) {
    if (card.size() < 3 || card.size() > 4)
      refuse("`.external` takes two nodes and an optional name. Write .external N1 N2 p1.");
    if (deck.ports.size() == most::ports)
      refuse(fmt::format("there are more ports than the limit of {}. Remove some.", most::ports));
    deck.ports.push_back(
        {card.size() == 4 ? card[3].text : "",
         out_.line,
         {{card[1].text, node_named(card[1]).node}, {card[2].text, node_named(card[2]).node}}});
  }

  void read_frequencies(const Card& card) {
    const Values given = values(card, 1, {"fmin", "fmax", "ndec"});
    FrequencyRange range{out_.line, given.at("fmin"), given.at("fmax"), given.value_or("ndec", 1)};
    if (range.per_decade == 0) range.per_decade = 0.01;
    if (range.from < 0 || 1.001 * range.to < range.from || range.per_decade < 0)
      refuse("this is not a valid range. Give 0 <= fmin <= fmax, and ndec above 0.");
    if (deck.frequencies)
      messages_.warn(out_.line, fmt::format("this `.freq` replaces the one on line {}.",
                                            deck.frequencies->line));
    deck.frequencies = range;
  }

  const Messages& messages_;
  NodeWriter out_;
  Defaults defaults_;
  std::unordered_map<std::string, Known> known_;
  std::map<std::string, std::string> material_names_;  ///< by conductivity
  Names metal_names_;
};

}  // namespace

std::string Names::fresh(const std::string& stem) {
  std::string name = stem;
  while (!taken_.insert(name).second) name = fmt::format("{}_{}", stem, ++copies_[stem] + 1);
  return name;
}

Node NodeWriter::number(double value) const {
  return text(fmt::format("{}", value + 0.0));
}

/// Keeps all of the file's digits, since the last one can decide where a plane is cut.
Node NodeWriter::length(double metres) const {
  const std::string brief = fmt::format("{:.15g}", metres / unit + 0.0);
  return *to_number(brief) * unit == metres ? text(brief) : number(metres / unit);
}

Node NodeWriter::numbers(const std::vector<double>& values) const {
  Node list = Node::list({}, line);
  for (const double value : values) list.items.push_back(number(value));
  return list;
}

Node NodeWriter::lengths(const std::vector<double>& metres) const {
  Node list = Node::list({}, line);
  for (const double value : metres) list.items.push_back(length(value));
  return list;
}

Deck read_deck(const std::string& text, const Messages& messages) {
  const std::vector<Card> cards = read_cards(text, messages);
  Reader reader(last_unit(cards), messages);
  for (const Card& card : cards) reader.read(card);
  if (reader.deck.segments.items.empty() && reader.deck.planes.items.empty())
    messages.refuse(1, "the file has no segment and no plane. Add an E or a G line.");
  return std::move(reader.deck);
}

}  // namespace stray::fasthenry
