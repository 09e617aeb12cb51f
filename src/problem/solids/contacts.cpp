#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "problem/bounds.h"
#include "problem/disjoint_sets.h"
#include "problem/solids/pieces.h"
#include "stray/text.h"

namespace stray::solids {
namespace {

/// How far from one of its nodes a piece's metal still belongs to that node.
double reach(const Piece& piece) {
  const Point& half = piece.solid.half;
  return 2 * half[2] +
         (piece.pitch ? std::hypot((*piece.pitch)[0], (*piece.pitch)[1]) : 2 * half[1]);
}

double distance(const Pieces& all, int a, int b) {
  return norm(all.nodes[a].place - all.nodes[b].place);
}

bool metal_meets(const Pieces& all, const Nets& nets, int a, int b) {
  for (const int i : nets.pieces_at[a]) {
    for (const int j : nets.pieces_at[b]) {
      const Piece &first = all.pieces[i], &second = all.pieces[j];
      if (i != j && distance(all, a, b) <= (reach(first) + reach(second)) / 2 &&
          touch(first.solid, second.solid))
        return true;
    }
  }
  return false;
}

std::vector<Site> sites_of(const Pieces& all, const Nets& nets, const std::vector<int>& net) {
  DisjointSets joined(static_cast<int>(net.size()));
  for (int i = 0; i < net.size(); ++i) {
    for (int j = 0; j < i; ++j) {
      if (joined.find(i) != joined.find(j) && metal_meets(all, nets, net[i], net[j]))
        joined.join(i, j);
    }
  }
  std::map<int, size_t> numbers;
  std::vector<Site> sites;
  for (int i = 0; i < net.size(); ++i) {
    if (numbers.emplace(joined.find(i), sites.size()).second) sites.emplace_back();
    sites[numbers[joined.find(i)]].push_back(net[i]);
  }
  return sites;
}

class ContactCheck {
 public:
  ContactCheck(Pieces& all, const Nets& nets)
      : all_(all),
        nets_(nets),
        conductors_(static_cast<int>(all.nodes.size() + all.pieces.size())) {
    for (int node = 0; node < all.nodes.size(); ++node) {
      for (const int piece : nets.pieces_at[node]) conductors_.join(piece, number_of_net(node));
    }
    for (const Connection& connection : all.problem.connections) {
      std::vector<int> ends;
      for (const int terminal : connection.terminals) {
        if (const auto node = node_of(terminal)) ends.push_back(number_of_net(*node));
      }
      for (const int end : ends) conductors_.join(end, ends[0]);
    }
    for (const auto& [net, sites] : nets.sites) {
      for (const Site& site : sites) {
        for (const int node : site) site_of_[node] = &site;
      }
    }
  }

  /// Takes each pair once, grouped by the first.
  void check(int i, int j) {
    const Piece &a = all_.pieces[i], &b = all_.pieces[j];
    if (conductors_.find(i) != conductors_.find(j)) {
      if (touch(a.solid, b.solid)) refuse(a, b, "two conductors that the file keeps apart");
      return;
    }
    if (lies_along(a, b) || lies_along(b, a))
      return warn(a, b, "Their common metal counts once, where a network counts it twice.");
    if (i != walked_from_) walk_from(i);
    if (near_[j] || !touch(a.solid, b.solid)) return;
    for (const Port& port : all_.problem.ports) {
      if ((ends_at(a, port.from) && ends_at(b, port.to)) ||
          (ends_at(a, port.to) && ends_at(b, port.from)))
        refuse(a, b, "the port " + quote(port.name));
    }
    warn(a, b,
         "Current can then cross there, which it cannot in a network. If it should not, leave a "
         "gap.");
  }

 private:
  int number_of_net(int node) const {
    return static_cast<int>(all_.pieces.size()) + nets_.net_of[node];
  }

  std::optional<int> node_of(int terminal) const {
    if (terminal == reference_terminal) return std::nullopt;
    const auto* at = std::get_if<AtNode>(&all_.problem.terminals[terminal].faces);
    return at ? std::optional(at->node) : std::nullopt;
  }

  bool ends_at(const Piece& piece, int terminal) const {
    const auto node = node_of(terminal);
    return node && !piece.pitch && std::ranges::any_of(piece.nodes, [&](int end) {
             return nets_.net_of[end] == nets_.net_of[*node];
           });
  }

  bool lies_along(const Piece& segment, const Piece& other) const {
    return !segment.pitch && 2 * segment.solid.half[0] > reach(other) &&
           std::ranges::all_of(segment.nodes,
                               [&](int end) { return other.solid.holds(all_.nodes[end].place); });
  }

  /// Finds the pieces that the file joins to this one by so short a path that they must touch it.
  void walk_from(int start) {
    walked_from_ = start;
    near_.assign(all_.pieces.size(), false);
    std::set<std::pair<double, int>> front;
    std::set<int> seen;
    for (const int node : all_.pieces[start].nodes) front.emplace(0, node);
    while (!front.empty()) {
      const auto [way, node] = front.extract(front.begin()).value();
      if (way > 2 * reach(all_.pieces[start]) || !seen.insert(node).second) continue;
      for (const int other : *site_of_.at(node)) front.emplace(way, other);
      for (const int number : nets_.pieces_at[node]) {
        const Piece& piece = all_.pieces[number];
        near_[number] = true;
        if (!piece.pitch)
          front.emplace(way + 2 * piece.solid.half[0], piece.nodes[0] + piece.nodes[1] - node);
      }
    }
  }

  static std::string meeting(const Piece& a, const Piece& b) {
    const auto& [early, late] = a.line < b.line ? std::tie(a, b) : std::tie(b, a);
    return fmt::format("{} touches {} of line {}", late.title(), early.title(), early.line);
  }

  [[noreturn]] void refuse(const Piece& a, const Piece& b, const std::string& what) const {
    all_.refuse(std::max(a.line, b.line),
                fmt::format("{}. As solids they fuse, and would short {}.\nLeave a gap between "
                            "them or, if they are meant to meet, short their nodes.",
                            meeting(a, b), what));
  }

  void warn(const Piece& a, const Piece& b, const std::string& effect) {
    constexpr int most_warnings = 20;
    if (++warnings_ > most_warnings) return;
    all_.warn(
        std::max(a.line, b.line),
        fmt::format(
            "{}, and as solids they fuse. {}{}", meeting(a, b), effect,
            warnings_ == most_warnings ? " Further warnings of this kind are not shown." : ""));
  }

  Pieces& all_;
  const Nets& nets_;
  DisjointSets conductors_;  ///< of the pieces, then the nets
  std::map<int, const Site*> site_of_;
  std::vector<bool> near_;
  int walked_from_ = -1, warnings_ = 0;
};

}  // namespace

Nets join_nodes(Pieces& all) {
  const int count = static_cast<int>(all.nodes.size());
  DisjointSets joined(count);
  for (const Joint& list : all.joints) {
    for (const int node : list.nodes) joined.join(node, list.nodes[0]);
  }
  Nets nets{std::vector<std::vector<int>>(count)};
  for (int node = 0; node < count; ++node) nets.net_of.push_back(joined.find(node));
  std::map<std::pair<int, Point>, int> first_at;
  for (int number = 0; number < all.pieces.size(); ++number) {
    for (int& node : all.pieces[number].nodes) {
      if (all.nodes[node].plane < 0)
        node = first_at.try_emplace({joined.find(node), all.nodes[node].place}, node).first->second;
      nets.pieces_at[node].push_back(number);
    }
  }
  std::map<int, std::vector<int>> members;
  for (int node = 0; node < count; ++node) {
    if (nets.pieces_at[node].empty()) continue;
    std::vector<int>& net = members[joined.find(node)];
    net.push_back(node);
    if (net.size() > most::terminals)
      all.refuse(all.nodes[node].line,
                 fmt::format("as solids, {} can be shorted to no more than {} nodes. Join fewer, "
                             "or solve with the integral engine.",
                             quote(all.nodes[node].name), most::terminals));
  }
  for (const auto& [net, nodes] : members) nets.sites[net] = sites_of(all, nets, nodes);
  return nets;
}

void check_contacts(Pieces& all, const Nets& nets) {
  std::vector<Box> boxes;
  for (const Piece& piece : all.pieces) boxes.push_back(piece.solid.bounds(1 + 1e-4));
  ContactCheck contacts(all, nets);
  for_each_overlap(boxes, [&](int i, int j) { contacts.check(i, j); });
}

}  // namespace stray::solids
