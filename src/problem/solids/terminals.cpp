#include <algorithm>
#include <cmath>

#include "problem/solids/pieces.h"
#include "stray/text.h"

namespace stray::solids {
namespace {

struct Candidate {
  Point place, normal;
  std::optional<double> radius;
};

bool is_exposed(const Candidate& candidate, const Solid& own, const Pieces& all) {
  const Point outside = candidate.place + 1000 * own.slack() * candidate.normal;
  return own.holds(candidate.place) && std::ranges::none_of(all.pieces, [&](const Piece& piece) {
           return piece.solid.holds(outside);
         });
}

/// On the face of a brick that looks along `sign` times an axis. `local` is moved onto it.
Candidate on_face(const Brick& brick, Point local, int axis, double sign,
                  std::optional<double> radius) {
  local[axis] = sign * brick.half[axis];
  return {brick.global(local), sign * brick.axes[axis], radius};
}

/// A free end gives its face, and a joint a patch on one of its sides.
std::vector<Candidate> on_segment(const Brick& brick, const Point& node, bool is_free_end) {
  const double end = brick.local(node)[0] > 0 ? 1 : -1;
  std::vector<Candidate> candidates;
  if (is_free_end) candidates.push_back(on_face(brick, {}, 0, end, std::nullopt));
  const int broad = brick.half[1] >= brick.half[2] ? 2 : 1;
  for (const int axis : {broad, 3 - broad}) {
    const double radius = 0.8 * std::min(brick.half[3 - axis], brick.half[0]);
    // A little way in, so that the point is not on the brick's rim.
    for (const double sign : {1.0, -1.0})
      candidates.push_back(
          on_face(brick, {end * (brick.half[0] - 0.05 * radius), 0, 0}, axis, sign, radius));
  }
  return candidates;
}

/// The side of a plane on which the nearest other node lies.
double busy_side(const Pieces& all, const Junction& node) {
  const Solid& plane = all.pieces[node.plane].solid;
  double side = 1, least = std::numeric_limits<double>::infinity();
  for (const Junction& other : all.nodes) {
    if (norm(other.place - node.place) >= least) continue;
    const double height = plane.local(other.place)[2];
    if (std::abs(height) <= plane.half[2]) continue;
    least = norm(other.place - node.place);
    side = height > 0 ? 1 : -1;
  }
  return side;
}

bool on_edge(const Brick& plane, const Point& place, int axis, double sign) {
  return std::abs(plane.local(place)[axis] - sign * plane.half[axis]) < 1e-9 * plane.half[axis];
}

std::vector<Candidate> on_plane(const Pieces& all, const Junction& node) {
  const Piece& piece = all.pieces[node.plane];
  const Solid& plane = piece.solid;
  const auto& pitch = *piece.pitch;
  Point local = plane.local(node.place);
  for (const int k : {0, 1}) {
    const double inner = plane.half[k] - 0.02 * pitch[k];
    local[k] = std::clamp(local[k], -inner, inner);
  }
  std::vector<Candidate> candidates;
  for (const int axis : {0, 1}) {
    for (const double sign : {1.0, -1.0}) {
      if (on_edge(plane, node.place, axis, sign))
        candidates.push_back(on_face(plane, local, axis, sign, 0.43 * pitch[1 - axis]));
    }
  }
  // A node of a square grid has the spreading resistance of a disc of 0.2 pitches (Peaceman).
  // In a thick plane the current must also spread downward, which a wider patch makes up for.
  const double step = std::min(pitch[0], pitch[1]), side = busy_side(all, node);
  const double radius =
      node.radius.value_or(std::clamp(2 * plane.half[2], 0.2 * step, 0.43 * step));
  for (const double sign : {side, -side})
    candidates.push_back(on_face(plane, local, 2, sign, radius));
  return candidates;
}

Contact contact_of(const Site& site, const Pieces& all, const Nets& nets) {
  for (const int number : site) {
    const Junction& node = all.nodes[number];
    const std::vector<int>& pieces = nets.pieces_at[number];
    for (const int piece : pieces) {
      const Solid& solid = all.pieces[piece].solid;
      const bool is_free_end = pieces.size() == 1 && site.size() == 1;
      for (const Candidate& candidate :
           node.plane >= 0 ? on_plane(all, node) : on_segment(solid, node.place, is_free_end)) {
        if (is_exposed(candidate, solid, all)) return {site, candidate.place, candidate.radius};
      }
    }
  }
  const Junction& node = all.nodes[site.front()];
  const bool in_hole = node.plane >= 0 && all.pieces[node.plane].solid.in_hole(node.place);
  all.refuse(node.line, "the node " + quote(node.name) +
                            (in_hole ? " lies in a hole of its plane. Move it onto the metal."
                                     : " needs a terminal, but lies inside the metal. Move it to "
                                       "the surface, or add a segment from it to the surface."));
}

/// Takes from `sites` those that together make up an edge of a plane.
std::optional<Contact> take_edge(std::vector<Site>& sites, int plane, int axis, double sign,
                                 const Pieces& all) {
  const Piece& piece = all.pieces[plane];
  const auto is_on_it = [&](const Site& site) {
    const Junction& node = all.nodes[site[0]];
    return site.size() == 1 && node.plane == plane && on_edge(piece.solid, node.place, axis, sign);
  };
  Site edge;
  for (const Site& site : sites) {
    if (is_on_it(site) && !piece.solid.in_hole(all.nodes[site[0]].place)) edge.push_back(site[0]);
  }
  const long cells = std::lround(2 * piece.solid.half[1 - axis] / (*piece.pitch)[1 - axis]);
  const Candidate face = on_face(piece.solid, {}, axis, sign, std::nullopt);
  if (edge.size() != cells + 1 || !is_exposed(face, piece.solid, all)) return std::nullopt;
  std::erase_if(sites, is_on_it);
  return Contact{edge, face.place};
}

}  // namespace

std::vector<Contact> contacts_of(int net, const Pieces& all, const Nets& nets) {
  std::vector<Site> sites = nets.sites.at(net);
  std::vector<Contact> contacts;
  for (const Site& site : nets.sites.at(net)) {
    const int plane = all.nodes[site[0]].plane;
    for (int edge = 0; edge < 4 && plane >= 0; ++edge) {
      if (const auto whole = take_edge(sites, plane, edge / 2, edge % 2 == 0 ? 1 : -1, all))
        contacts.push_back(*whole);
    }
  }
  for (const Site& site : sites) contacts.push_back(contact_of(site, all, nets));
  return contacts;
}

}  // namespace stray::solids
