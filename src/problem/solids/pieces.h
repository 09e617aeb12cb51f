#pragma once

#include "problem/problem.h"
#include "problem/solids/brick.h"

// The steps of `fused`. A network joins by name, and solids join where they touch.
namespace stray::solids {

struct Junction {
  std::string name;
  int line;
  Point place;
  int plane = -1;                ///< the piece whose grid it is on
  std::optional<double> radius;  ///< of a patch that the file gives it
};

/// A segment or a plane, as one solid.
struct Piece {
  std::string name;
  int line;
  Material material;
  Solid solid;
  std::vector<int> nodes;     ///< a segment's ends; a plane's named nodes
  std::optional<Pair> pitch;  ///< of a plane's grid
  bool round = false;

  std::string title() const;
};

struct Pieces {
  /// The nodes keep their numbers, and those of a plane move to its grid.
  explicit Pieces(const Problem& problem);

  const Problem& problem;
  std::vector<Junction> nodes;
  std::vector<Piece> pieces;  ///< in the file's order
  std::vector<Joint> joints;  ///< and one for each two nodes on the same grid point
  std::vector<std::string> warnings;

  [[noreturn]] void refuse(int line, const std::string& why) const;
  void warn(int line, const std::string& what);
};

/// Nodes that joints short, and whose metal meets there anyway.
using Site = std::vector<int>;

struct Nets {
  std::vector<std::vector<int>> pieces_at;  ///< by node
  std::vector<int> net_of;                  ///< by node: one number for all that joints short
  std::map<int, std::vector<Site>> sites;   ///< by net; only an ideal short joins its sites
};

/// Moves the ends of segments to one node where a joint has two in the same place.
Nets join_nodes(Pieces& all);

/// Refuses solids that would short two conductors or a port, and warns of other new paths.
void check_contacts(Pieces& all, const Nets& nets);

/// Segments of one section and metal, end to end: a `trace` of the model file.
struct Run {
  int first_piece;
  std::vector<Point> path;
  std::optional<Point> width_direction;
};

/// Each segment is in one. A run stops at a branch, and where one trace could not follow it.
std::vector<Run> runs_of(const Pieces& all, const Nets& nets);

/// The area of the metal's surface that stands for a site.
struct Contact {
  Site site;
  Point place;
  std::optional<double> radius;  ///< none: the whole face
};

/// One for each site of a net, but only one for all nodes along a whole edge of a plane.
std::vector<Contact> contacts_of(int net, const Pieces& all, const Nets& nets);

}  // namespace stray::solids
