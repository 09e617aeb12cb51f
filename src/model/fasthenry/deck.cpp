#include "model/fasthenry/deck.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/bounds.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray::fasthenry {
namespace {

class Reader {
 public:
  explicit Reader(const Messages& messages) : messages_(messages) {}

  Deck deck;

  void read(const Card& card) {
    line_ = card[0].line;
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
           " starts no FastHenry line. One starts with N, E, G, +, *, .units, .default, .equiv, "
           ".external, .freq or .end.");
  }

 private:
  [[noreturn]] void refuse(const std::string& why) const { messages_.refuse(line_, why); }

  Values values(const Card& card, int first, const std::vector<std::string>& keys) const {
    return {{card.begin() + first, card.end()}, keys, line_, defaults_, messages_};
  }

  void define(const std::string& name, int line, int node) {
    if (const auto [first, fresh] = numbers_.emplace(name, node); !fresh) {
      messages_.refuse(line, fmt::format("the node {} is defined on line {} already. Rename one.",
                                         quote(name), deck.nodes[first->second].line));
    }
  }

  int add_node(const Junction& node) {
    define(node.name, node.line, static_cast<int>(deck.nodes.size()));
    deck.nodes.push_back(node);
    return numbers_[node.name];
  }

  int node_named(const Word& word) const {
    if (word.value) refuse("two nodes must come before " + quote(word.text) + ". Name them.");
    if (!numbers_.contains(word.text))
      refuse("there is no node " + quote(word.text) + ". Define it above this line.");
    return numbers_.at(word.text);
  }

  void add_part(Part part) {
    if (deck.parts.size() == most::bodies)
      refuse(
          fmt::format("there are more segments and planes than the limit of {}. Join segments "
                      "that run straight on, or split the file.",
                      most::bodies));
    deck.parts.push_back(std::move(part));
  }

  void read_units(const Card& card) {
    if (card.size() != 2) refuse("`.units` takes one word. Give km, m, cm, mm, um, in or mils.");
    const std::string& word = card[1].text;
    // FastHenry looks only at how the word starts, in this order.
    for (const std::string name : {"mil", "in", "um", "\u00b5m", "\u03bcm", "mm", "cm", "m", "k"}) {
      if (!word.starts_with(name)) continue;
      defaults_.unit = length_unit(name).value_or(1e3);
      deck.unit_name = name == "k" ? "m" : defaults_.unit == 1e-6 ? "um" : name;
      if (word.starts_with("milli") || word.starts_with("mic")) {
        messages_.warn(line_, fmt::format("{} is taken for {}, as FastHenry does. If you mean what "
                                          "it says, write mm or um.",
                                          quote(word), name == "m" ? "metres" : "mils"));
      }
      return;
    }
    refuse("unknown unit " + quote(word) + ". Give km, m, cm, mm, um, in or mils.");
  }

  void read_defaults(const Card& card) {
    const Values set =
        values(card, 1, {"x", "y", "z", "w", "h", "sigma", "rho", "nhinc", "nwinc", "rh", "rw"});
    for (const auto& [key, value] : set.given) defaults_.values[key] = value;
  }

  void read_node(const Card& card) {
    const Values at = values(card, 1, {"x", "y", "z"});
    add_node({card[0].text, line_, Point{at.at("x"), at.at("y"), at.at("z")}});
  }

  Point width_direction(const Values& given, const Point& along) const {
    if (std::ranges::none_of(std::array{"wx", "wy", "wz"},
                             [&](const char* key) { return given.given.contains(key); })) {
      const Point level = cross({0, 0, 1}, along);
      return norm(level) < 1e-6 ? Point{1, 0, 0} : unit(level);
    }
    const Point wanted = unit({given.at("wx"), given.at("wy"), given.at("wz")});
    const Point square = wanted - dot(wanted, along) * along;
    if (!(norm(square) > 1e-3 && norm(square) < 2))
      refuse("wx, wy and wz give no direction across the segment. Correct or remove them.");
    if (std::abs(dot(wanted, along)) > 0.02)
      messages_.warn(line_, "wx, wy and wz are not square to the segment, and are made so.");
    return unit(square);
  }

  void read_segment(const Card& card) {
    if (card.size() < 3) refuse("a segment needs two nodes. Write E1 N1 N2 w=1 h=1.");
    const std::vector ends{node_named(card[1]), node_named(card[2])};
    std::vector<Point> places;
    for (const int end : ends) {
      const Junction& node = deck.nodes[aliases_.contains(end) ? aliases_[end] : end];
      if (node.plane >= 0 || !node.place)
        refuse("a segment cannot end on " + quote(node.name) +
               ", which is no node with a place of its own. Define one, and join it with .equiv.");
      places.push_back(*node.place);
    }
    const Values given =
        values(card, 3, {"w", "h", "sigma", "rho", "wx", "wy", "wz", "nhinc", "nwinc", "rh", "rw"});
    const double length = norm(places[1] - places[0]);
    if (length < 1e-12) refuse("the segment has no length. Join its nodes with .equiv instead.");
    const Point along = unit(places[1] - places[0]), across = width_direction(given, along);
    const Brick brick{0.5 * (places[0] + places[1]),
                      {along, across, cross(along, across)},
                      {length / 2, given.size("w") / 2, given.size("h") / 2}};
    Part part{card[0].text, line_, given.at("sigma"), {brick}};
    for (const int end : ends) part.nodes.push_back(aliases_.contains(end) ? aliases_[end] : end);
    add_part(std::move(part));
  }

  void add_plane(const Card& card) {
    auto [part, nodes] = read_plane(card, defaults_, messages_);
    std::map<Point, int> on_grid;
    for (Junction& node : nodes) {
      node.plane = static_cast<int>(deck.parts.size());
      if (on_grid.contains(*node.place)) {
        define(node.name, node.line, on_grid[*node.place]);
      } else {
        part.nodes.push_back(on_grid[*node.place] = add_node(node));
      }
    }
    add_part(std::move(part));
  }

  void read_short(const Card& card) {
    NodeList list{"", line_};
    std::vector<int> fresh;
    for (const Word& word : Card(card.begin() + 1, card.end())) {
      if (!numbers_.contains(word.text) && word.text[0] == 'n')
        fresh.push_back(add_node({word.text, line_}));
      list.nodes.push_back(node_named(word));
    }
    if (list.nodes.size() < 2) refuse("`.equiv` joins two nodes or more. Name another.");
    const auto known = std::ranges::find_if(
        list.nodes, [&](int node) { return fresh.empty() || node < fresh.front(); });
    if (known == list.nodes.end()) refuse("none of these nodes is defined. Define one above.");
    for (const int alias : fresh)
      aliases_[alias] = aliases_.contains(*known) ? aliases_[*known] : *known;
    deck.shorts.push_back(std::move(list));
  }

  void read_port(const Card& card) {
    if (card.size() < 3 || card.size() > 4)
      refuse("`.external` takes two nodes and, if you like, a name. Write .external N1 N2 p1.");
    if (deck.ports.size() == most::ports)
      refuse(fmt::format("there are more ports than the limit of {}. Remove some.", most::ports));
    deck.ports.push_back(
        {card.size() == 4 ? card[3].text : "", line_, {node_named(card[1]), node_named(card[2])}});
  }

  void read_frequencies(const Card& card) {
    const Values given = values(card, 1, {"fmin", "fmax", "ndec"});
    const FrequencyRange range{line_, given.at("fmin"), given.at("fmax"),
                               given.value_or("ndec", 1)};
    if (range.from < 0 || range.to < range.from || range.per_decade <= 0)
      refuse("this is no range. Give 0 <= fmin <= fmax, and ndec above 0.");
    if (deck.frequencies)
      refuse(fmt::format("`.freq` is given twice, here and on line {}. Remove one.",
                         deck.frequencies->line));
    deck.frequencies = range;
  }

  const Messages& messages_;
  Defaults defaults_;
  std::map<std::string, int> numbers_;
  std::map<int, int> aliases_;
  int line_ = 0;
};

}  // namespace

std::string Part::title() const {
  return (pitch ? "plane " : "segment ") + quote(name);
}

Deck read_deck(const std::string& text, const Messages& messages) {
  Reader reader(messages);
  for (const Card& card : read_cards(text, messages)) reader.read(card);
  if (reader.deck.parts.empty())
    messages.refuse(1, "the file has no segment and no plane. Add an E or a G line.");
  return std::move(reader.deck);
}

}  // namespace stray::fasthenry
