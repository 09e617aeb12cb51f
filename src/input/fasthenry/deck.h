#pragma once

#include <filesystem>
#include <set>

#include "input/document/document.h"
#include "input/fasthenry/cards.h"

// What a FastHenry file says, as the sections of a model file.
namespace stray::fasthenry {

/// A node under the name that a line gives it, which `.equiv` may have brought in.
struct NamedNode {
  std::string name, node;
};

/// The nodes of an `.equiv` or an `.external`.
struct NodeList {
  std::string name;
  int line;
  std::vector<NamedNode> nodes;
};

struct FrequencyRange {
  int line;
  double from, to, per_decade;
};

/// Makes names unique, since FastHenry lets them repeat.
class Names {
 public:
  std::string fresh(const std::string& stem);

 private:
  std::set<std::string> taken_;
  std::map<std::string, int> copies_;
};

/// Writes the values of one line in the model's unit.
struct NodeWriter {
  double unit;
  int line;

  Node text(const std::string& word) const { return Node::scalar(word, line); }
  Node number(double value) const;
  Node length(double metres) const;
  Node numbers(const std::vector<double>& values) const;
  Node lengths(const std::vector<double>& metres) const;
};

struct Deck {
  std::string unit_name = "m";  ///< the last of the file's
  Node materials = Node::map(1), nodes = Node::map(1), segments = Node::map(1),
       planes = Node::map(1);
  std::vector<NodeList> shorts, ports;
  std::optional<FrequencyRange> frequencies;
};

Deck read_deck(const std::string& text, const Messages& messages);

/// The entry of `planes` for a card, without its material; and its conductivity.
std::pair<Node, double> read_plane(const Card& card, const Defaults& defaults, double model_unit,
                                   const Messages& messages);

/// The `tree` of a plane, from the file of cells that the `file=` word names.
std::string read_hierarchy(const Word& word, const Messages& messages);

}  // namespace stray::fasthenry
