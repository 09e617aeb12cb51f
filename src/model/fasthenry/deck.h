#pragma once

#include "model/fasthenry/brick.h"
#include "model/fasthenry/cards.h"

// What a FastHenry file says, in SI units.
namespace stray::fasthenry {

struct Junction {
  std::string name;
  int line;
  std::optional<Point> place;  ///< none, for a name that only `.equiv` brings in
  int plane = -1;              ///< the part whose grid it is on
};

/// A segment or a plane.
struct Part {
  std::string name;
  int line;
  double conductivity;
  Solid solid;
  std::vector<int> nodes;                      ///< a segment's ends; a plane's named nodes
  std::optional<std::array<double, 2>> pitch;  ///< of a plane's grid

  std::string title() const;
};

/// The nodes of an `.equiv` or an `.external`.
struct NodeList {
  std::string name;
  int line;
  std::vector<int> nodes;
};

struct FrequencyRange {
  int line;
  double from, to, per_decade;
};

struct Deck {
  std::string unit_name = "m";  ///< the last of the file's
  std::vector<Junction> nodes;
  std::vector<Part> parts;
  std::vector<NodeList> shorts, ports;
  std::optional<FrequencyRange> frequencies;
};

Deck read_deck(const std::string& text, const Messages& messages);

/// A plane and the nodes that its card names, each moved to the grid.
std::pair<Part, std::vector<Junction>> read_plane(const Card& card, const Defaults& defaults,
                                                  const Messages& messages);

}  // namespace stray::fasthenry
