#include "model/fasthenry/network.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "model/bounds.h"
#include "model/disjoint_sets.h"
#include "stray/text.h"

namespace stray::fasthenry {
namespace {

/// How far from one of its nodes a part's metal still belongs to that node.
double reach(const Part& part) {
  const Point& half = part.solid.half;
  return 2 * half[2] + (part.pitch ? std::hypot((*part.pitch)[0], (*part.pitch)[1]) : 2 * half[1]);
}

double distance(const Deck& deck, int a, int b) {
  return norm(*deck.nodes[a].place - *deck.nodes[b].place);
}

bool metal_meets(const Deck& deck, const Network& network, int a, int b) {
  for (const int i : network.parts_at[a]) {
    for (const int j : network.parts_at[b]) {
      const Part &first = deck.parts[i], &second = deck.parts[j];
      if (i != j && distance(deck, a, b) <= (reach(first) + reach(second)) / 2 &&
          touch(first.solid, second.solid))
        return true;
    }
  }
  return false;
}

std::vector<Site> sites_of(const Deck& deck, const Network& network, const std::vector<int>& net) {
  DisjointSets joined(static_cast<int>(net.size()));
  for (int i = 0; i < net.size(); ++i) {
    for (int j = 0; j < i; ++j) {
      if (joined.find(i) != joined.find(j) && metal_meets(deck, network, net[i], net[j]))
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
  ContactCheck(const Deck& deck, const Network& network, const Messages& messages)
      : deck_(deck),
        network_(network),
        messages_(messages),
        conductors_(static_cast<int>(deck.nodes.size() + deck.parts.size())) {
    for (int node = 0; node < deck.nodes.size(); ++node) {
      for (const int part : network.parts_at[node]) conductors_.join(part, number_of_net(node));
    }
    for (const auto& [net, sites] : network.sites) {
      for (const Site& site : sites) {
        for (const int node : site) site_of_[node] = &site;
      }
    }
  }

  /// Takes each pair once, grouped by the first.
  void check(int i, int j) {
    const Part &a = deck_.parts[i], &b = deck_.parts[j];
    if (conductors_.find(i) != conductors_.find(j)) {
      if (touch(a.solid, b.solid)) refuse(a, b, "two conductors that the file keeps apart");
      return;
    }
    if (lies_along(a, b) || lies_along(b, a))
      return warn(a, b, "Their common metal counts once, where FastHenry counts it twice.");
    if (i != walked_from_) walk_from(i);
    if (near_[j] || !touch(a.solid, b.solid)) return;
    for (const NodeList& port : deck_.ports) {
      if ((ends_at(a, port.nodes[0]) && ends_at(b, port.nodes[1])) ||
          (ends_at(a, port.nodes[1]) && ends_at(b, port.nodes[0])))
        refuse(a, b, fmt::format("the port on line {}", port.line));
    }
    warn(a, b,
         "Current can cross there, and in FastHenry it cannot. If it should not, leave a gap.");
  }

 private:
  int number_of_net(int node) const {
    return static_cast<int>(deck_.parts.size()) + network_.net_of[node];
  }

  bool ends_at(const Part& part, int node) const {
    return !part.pitch && std::ranges::any_of(part.nodes, [&](int end) {
      return network_.net_of[end] == network_.net_of[node];
    });
  }

  bool lies_along(const Part& segment, const Part& other) const {
    return !segment.pitch && 2 * segment.solid.half[0] > reach(other) &&
           std::ranges::all_of(segment.nodes,
                               [&](int end) { return other.solid.holds(*deck_.nodes[end].place); });
  }

  /// Finds the parts that the file joins to this one over so short a way that they must touch it.
  void walk_from(int start) {
    walked_from_ = start;
    near_.assign(deck_.parts.size(), false);
    std::set<std::pair<double, int>> front;
    std::set<int> seen;
    for (const int node : deck_.parts[start].nodes) front.emplace(0, node);
    while (!front.empty()) {
      const auto [way, node] = front.extract(front.begin()).value();
      if (way > 2 * reach(deck_.parts[start]) || !seen.insert(node).second) continue;
      for (const int other : *site_of_.at(node)) front.emplace(way, other);
      for (const int number : network_.parts_at[node]) {
        const Part& part = deck_.parts[number];
        near_[number] = true;
        if (!part.pitch)
          front.emplace(way + 2 * part.solid.half[0], part.nodes[0] + part.nodes[1] - node);
      }
    }
  }

  static std::string meeting(const Part& a, const Part& b) {
    const auto& [early, late] = a.line < b.line ? std::tie(a, b) : std::tie(b, a);
    return fmt::format("{} touches {} of line {}", late.title(), early.title(), early.line);
  }

  [[noreturn]] void refuse(const Part& a, const Part& b, const std::string& what) const {
    messages_.refuse(
        std::max(a.line, b.line),
        fmt::format("{}. As solids they fuse, and would short {}.\nLeave a gap between "
                    "them or, if they are meant to meet, join them with .equiv.",
                    meeting(a, b), what));
  }

  void warn(const Part& a, const Part& b, const std::string& effect) {
    constexpr int most_warnings = 20;
    if (++warnings_ > most_warnings) return;
    messages_.warn(std::max(a.line, b.line),
                   fmt::format("{}, and as solids they fuse. {}{}", meeting(a, b), effect,
                               warnings_ == most_warnings ? " No more of these are named." : ""));
  }

  const Deck& deck_;
  const Network& network_;
  const Messages& messages_;
  DisjointSets conductors_;  ///< of the parts, then the nets
  std::map<int, const Site*> site_of_;
  std::vector<bool> near_;
  int walked_from_ = -1, warnings_ = 0;
};

}  // namespace

Network join_nodes(Deck& deck, const Messages& messages) {
  const int count = static_cast<int>(deck.nodes.size());
  DisjointSets nets(count);
  for (const NodeList& list : deck.shorts) {
    for (const int node : list.nodes) nets.join(node, list.nodes[0]);
  }
  Network network{std::vector<std::vector<int>>(count)};
  for (int node = 0; node < count; ++node) network.net_of.push_back(nets.find(node));
  std::map<std::pair<int, Point>, int> first_at;
  for (int number = 0; number < deck.parts.size(); ++number) {
    for (int& node : deck.parts[number].nodes) {
      if (deck.nodes[node].plane < 0)
        node = first_at.try_emplace({nets.find(node), *deck.nodes[node].place}, node).first->second;
      network.parts_at[node].push_back(number);
    }
  }
  std::map<int, std::vector<int>> members;
  for (int node = 0; node < count; ++node) {
    if (network.parts_at[node].empty()) continue;
    std::vector<int>& net = members[nets.find(node)];
    net.push_back(node);
    if (net.size() > most::terminals)
      messages.refuse(
          deck.nodes[node].line,
          fmt::format("`.equiv` joins {} to more nodes than the limit of {}. Join fewer.",
                      quote(deck.nodes[node].name), most::terminals));
  }
  for (const auto& [net, nodes] : members) network.sites[net] = sites_of(deck, network, nodes);
  return network;
}

void check_contacts(const Deck& deck, const Network& network, const Messages& messages) {
  struct Bounds {
    Point low, high;
    int part;
  };
  std::vector<Bounds> all;
  for (int number = 0; const Part& part : deck.parts) {
    const Solid& solid = part.solid;
    const Point half = (1 + 1e-4) * Point{solid.shadow({1, 0, 0}), solid.shadow({0, 1, 0}),
                                          solid.shadow({0, 0, 1})};
    all.push_back({solid.center - half, solid.center + half, number++});
  }
  std::ranges::stable_sort(all, {}, [](const Bounds& bounds) { return bounds.low[0]; });
  ContactCheck contacts(deck, network, messages);
  for (auto a = all.begin(); a != all.end(); ++a) {
    for (auto b = a + 1; b != all.end() && b->low[0] <= a->high[0]; ++b) {
      if (b->low[1] <= a->high[1] && a->low[1] <= b->high[1] && b->low[2] <= a->high[2] &&
          a->low[2] <= b->high[2])
        contacts.check(a->part, b->part);
    }
  }
}

}  // namespace stray::fasthenry
