#include "problem/solids/fuse.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "problem/bounds.h"
#include "problem/solids/pieces.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray::solids {
namespace {

constexpr size_t most_holes = 1000;

Shape shape_of(const Brick& brick) {
  const auto is_straight = [](const Point& axis) { return std::ranges::count(axis, 0.0) == 2; };
  if (!std::ranges::all_of(brick.axes, is_straight)) {
    return Trace{{brick.global({-brick.half[0], 0, 0}), brick.global({brick.half[0], 0, 0})},
                 2 * brick.half[1],
                 2 * brick.half[2],
                 brick.axes[1]};
  }
  return brick.bounds();
}

Shape shape_of(const Hole& hole, const Brick& plane) {
  const auto at = [&](double z) { return plane.global({hole.center[0], hole.center[1], z}); };
  const double depth = 2 * plane.half[2];
  if (hole.round) return Cylinder{at(-depth), at(depth), hole.half[0]};
  return shape_of({at(0), plane.axes, {hole.half[0], hole.half[1], depth}});
}

Shape shape_of(const Run& run, const Piece& piece) {
  const Point& half = piece.solid.half;
  if (piece.round) return Wire{run.path, half[1]};
  if (run.path.size() == 2) return shape_of(piece.solid);
  return Trace{run.path, 2 * half[1], 2 * half[2], run.width_direction};
}

/// The new bodies come last, since terminals may refer to the model's own by number.
void add_bodies(const Pieces& all, const Nets& nets, Problem& problem) {
  std::map<int, Shape> shapes;
  for (const Run& run : runs_of(all, nets))
    shapes[run.first_piece] = shape_of(run, all.pieces[run.first_piece]);
  for (int k = 0; k < all.pieces.size(); ++k) {
    const Piece& piece = all.pieces[k];
    if (piece.pitch) shapes[k] = shape_of(piece.solid);
    if (!shapes.contains(k)) continue;
    Body body{piece.name, place_of(problem, piece.line), piece.material, shapes[k]};
    for (const Hole& hole : piece.solid.holes) body.holes.push_back(shape_of(hole, piece.solid));
    problem.bodies.push_back(std::move(body));
  }
}

void check_size(const Pieces& all) {
  if (all.pieces.size() > most::bodies)
    all.refuse(all.pieces[most::bodies].line,
               fmt::format("as solids, segments and planes are limited to {}. Join segments that "
                           "run straight on, or solve with the integral engine.",
                           most::bodies));
  for (const Piece& piece : all.pieces) {
    if (piece.solid.holes.size() <= most_holes) continue;
    all.refuse(piece.line, fmt::format("as a solid, a plane is limited to {} holes. Join some, or "
                                       "solve with the integral engine.",
                                       most_holes));
  }
}

class TerminalPlacer {
 public:
  TerminalPlacer(const Pieces& all, const Nets& nets, Problem& problem)
      : all_(all), nets_(nets), problem_(problem) {}

  void place(int terminal) {
    const int node = std::get<AtNode>(problem_.terminals[terminal].faces).node;
    const int net = nets_.net_of[node];
    if (!nets_.sites.contains(net))
      throw InputError(problem_.terminals[terminal].place +
                       ": no segment or plane reaches the node " + quote(all_.nodes[node].name) +
                       ". Name one that is on the metal.");
    std::vector<Contact> contacts = contacts_of(net, all_, nets_);
    const auto own = std::ranges::find_if(contacts, [&](const Contact& contact) {
      return std::ranges::count(contact.site, node) > 0;
    });
    if (own != contacts.end()) std::iter_swap(own, contacts.begin());
    problem_.terminals[terminal].faces = FaceAt{contacts[0].place, contacts[0].radius};
    if (done_.insert(net).second)
      connect({terminal}, {contacts.begin() + 1, contacts.end()},
              problem_.terminals[terminal].place);
  }

  void place_short(const Joint& joint) {
    const int net = nets_.net_of[joint.nodes[0]];
    if (!nets_.sites.contains(net) || nets_.sites.at(net).size() < 2 || !done_.insert(net).second)
      return;
    const std::vector<Contact> contacts = contacts_of(net, all_, nets_);
    if (contacts.size() > 1) connect({}, contacts, place_of(problem_, joint.line));
  }

 private:
  void connect(std::vector<int> terminals, const std::vector<Contact>& contacts,
               std::string place) {
    for (const Contact& contact : contacts) {
      const Junction& node = all_.nodes[contact.site[0]];
      if (problem_.terminals.size() == most::terminals)
        all_.refuse(
            node.line,
            fmt::format(
                "as solids, the shorts between separate places need more terminals than the limit "
                "of {}. Let the segments meet, or solve with the integral engine.",
                most::terminals));
      std::string name = node.name;
      while (std::ranges::count(problem_.terminals, name, &Terminal::name) > 0) name += "_";
      terminals.push_back(static_cast<int>(problem_.terminals.size()));
      problem_.terminals.push_back({.name = name,
                                    .place = place_of(problem_, node.line),
                                    .faces = FaceAt{contact.place, contact.radius},
                                    .is_inside = true});
    }
    if (terminals.size() > 1)
      problem_.connections.push_back({std::move(place), std::move(terminals)});
  }

  const Pieces& all_;
  const Nets& nets_;
  Problem& problem_;
  std::set<int> done_;
};

}  // namespace

Problem fused(Problem problem, Purpose purpose) {
  if (problem.network.empty()) return problem;
  const auto attempt = [&](const auto& step) {
    try {
      step();
      return true;
    } catch (const InputError& error) {
      if (purpose == Purpose::solving) throw;
      problem.warnings.push_back(std::string(error.what()) +
                                 " The integral engine joins by name, and is not affected.");
      return false;
    }
  };
  Pieces all(problem);
  check_size(all);
  const Nets nets = join_nodes(all);
  attempt([&] { check_contacts(all, nets); });
  add_bodies(all, nets, problem);
  TerminalPlacer placer(all, nets, problem);
  for (int k = 0, count = static_cast<int>(problem.terminals.size()); k < count; ++k) {
    const auto* at = std::get_if<AtNode>(&problem.terminals[k].faces);
    if (at && !attempt([&] { placer.place(k); }))
      problem.terminals[k].faces = FaceAt{all.nodes[at->node].place};
  }
  if (purpose == Purpose::solving) {
    for (const Joint& joint : all.joints) placer.place_short(joint);
  }
  std::ranges::copy(all.warnings, std::back_inserter(problem.warnings));
  problem.network = {};
  return problem;
}

}  // namespace stray::solids
