#pragma once

#include "problem/problem.h"
#include "problem/solids/brick.h"

// A network's segments and planes, each as one solid.
namespace stray::solids {

struct Junction {
  std::string name;
  int line;
  Point place;
  int plane = -1;                ///< the part whose grid it is on
  std::optional<double> radius;  ///< of a patch that the file gives it
};

struct Part {
  std::string name;
  int line;
  Material material;
  Solid solid;
  std::vector<int> nodes;     ///< a segment's ends; a plane's named nodes
  std::optional<Pair> pitch;  ///< of a plane's grid
  bool round = false;

  std::string title() const;
};

struct Parts {
  /// The nodes keep their numbers, and those of a plane move to its grid.
  explicit Parts(const Problem& problem);

  const Problem& problem;
  std::vector<Junction> nodes;
  std::vector<Part> parts;    ///< in the file's order
  std::vector<Joint> joints;  ///< with one more for two nodes that fall on one of a grid
  std::vector<std::string> warnings;

  [[noreturn]] void refuse(int line, const std::string& why) const;
  void warn(int line, const std::string& what);
};

}  // namespace stray::solids
