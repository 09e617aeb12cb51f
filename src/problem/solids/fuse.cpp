#include "problem/solids/fuse.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "problem/bounds.h"
#include "problem/solids/runs.h"
#include "problem/solids/terminals.h"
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
  const Point half{brick.shadow({1, 0, 0}), brick.shadow({0, 1, 0}), brick.shadow({0, 0, 1})};
  return Box{brick.center - half, brick.center + half};
}

Shape shape_of(const Hole& hole, const Brick& plane) {
  const auto at = [&](double z) { return plane.global({hole.center[0], hole.center[1], z}); };
  const double depth = 2 * plane.half[2];
  if (hole.round) return Cylinder{at(-depth), at(depth), hole.half[0]};
  return shape_of({at(0), plane.axes, {hole.half[0], hole.half[1], depth}});
}

Shape shape_of(const Run& run, const Part& part) {
  const Point& half = part.solid.half;
  if (part.round) return Wire{run.path, half[1]};
  if (run.path.size() == 2) return shape_of(part.solid);
  return Trace{run.path, 2 * half[1], 2 * half[2], run.width_direction};
}

/// They come after the model's own, whose numbers its terminals may hold.
void add_bodies(const Parts& all, const Nets& nets, Problem& problem) {
  std::map<int, Shape> shapes;
  for (const Run& run : runs_of(all, nets))
    shapes[run.first_part] = shape_of(run, all.parts[run.first_part]);
  for (int k = 0; k < all.parts.size(); ++k) {
    const Part& part = all.parts[k];
    if (part.pitch) shapes[k] = shape_of(part.solid);
    if (!shapes.contains(k)) continue;
    Body body{part.name, place_of(problem, part.line), part.material, shapes[k]};
    for (const Hole& hole : part.solid.holes) body.holes.push_back(shape_of(hole, part.solid));
    problem.bodies.push_back(std::move(body));
  }
}

void check_size(const Parts& all) {
  if (all.parts.size() > most::bodies)
    all.refuse(all.parts[most::bodies].line,
               fmt::format("as solids, segments and planes are limited to {}. Join segments that "
                           "run straight on, or solve with the integral engine.",
                           most::bodies));
  for (const Part& part : all.parts) {
    if (part.solid.holes.size() <= most_holes) continue;
    all.refuse(part.line, fmt::format("as a solid, a plane is limited to {} holes. Join some, or "
                                      "solve with the integral engine.",
                                      most_holes));
  }
}

class TerminalPlacer {
 public:
  TerminalPlacer(const Parts& all, const Nets& nets, Problem& problem)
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
    if (done_.insert(net).second) connect({terminal}, {contacts.begin() + 1, contacts.end()});
  }

  void place_short(const Joint& joint) {
    const int net = nets_.net_of[joint.nodes[0]];
    if (!nets_.sites.contains(net) || nets_.sites.at(net).size() < 2 || !done_.insert(net).second)
      return;
    const std::vector<Contact> contacts = contacts_of(net, all_, nets_);
    if (contacts.size() > 1) connect({}, contacts);
  }

 private:
  void connect(std::vector<int> terminals, const std::vector<Contact>& contacts) {
    for (const Contact& contact : contacts) {
      const Junction& node = all_.nodes[contact.site[0]];
      if (problem_.terminals.size() == most::terminals)
        all_.refuse(node.line,
                    fmt::format("as solids, the shorts between separate places need more "
                                "terminals than the limit of {}. Let the segments meet, "
                                "or solve with the integral engine.",
                                most::terminals));
      std::string name = node.name;
      while (std::ranges::count(problem_.terminals, name, &Terminal::name) > 0) name += "_";
      terminals.push_back(static_cast<int>(problem_.terminals.size()));
      problem_.terminals.push_back(
          {name, place_of(problem_, node.line), FaceAt{contact.place, contact.radius}});
    }
    if (terminals.size() > 1)
      problem_.connections.push_back({problem_.terminals.back().place, std::move(terminals)});
  }

  const Parts& all_;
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
  Parts all(problem);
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

std::vector<std::vector<Site>> parted_nets(const Problem& problem, size_t most_sites) {
  if (problem.network.joints.empty()) return {};
  try {
    Parts all(problem);
    const Nets nets = join_nodes(all);
    std::vector<std::vector<Site>> parted;
    size_t count = 0;
    for (const auto& [net, found] : nets.sites) {
      std::vector<Site> sites = found.size() > 1 ? with_edges_joined(found, all) : found;
      if (sites.size() < 2) continue;
      if ((count += sites.size()) > most_sites) return {};
      // Nodes without metal of their own stay joined to some that has.
      for (int node = 0; node < nets.net_of.size(); ++node) {
        if (nets.net_of[node] != net || !nets.parts_at[node].empty()) continue;
        const auto same_place = std::ranges::find_if(sites, [&](const Site& site) {
          return std::ranges::any_of(
              site, [&](int other) { return all.nodes[other].place == all.nodes[node].place; });
        });
        (same_place == sites.end() ? sites.front() : *same_place).push_back(node);
      }
      parted.push_back(std::move(sites));
    }
    return parted;
  } catch (const InputError&) {
    return {};  // A net of too many nodes to tell apart.
  }
}

}  // namespace stray::solids
