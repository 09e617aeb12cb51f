#include "driver/conductors.h"

#include <fmt/core.h>

#include <cmath>
#include <set>

#include "stray/error.h"
#include "stray/text.h"

namespace stray {

ConductorList::ConductorList(const std::vector<std::string>& body_names,
                             const std::vector<MetalItem>& items, double grid) {
  using Rank = std::pair<int, Point>;
  std::map<int, Rank> ranks;
  for (const MetalItem& item : items) {
    Rank rank{item.body, item.corner};
    for (double& x : rank.second) x = std::round(x / grid);
    Rank& least = ranks.try_emplace(item.piece, rank).first->second;
    least = std::min(least, rank);
  }
  std::set<std::pair<Rank, int>> ordered;
  for (const auto& [piece, rank] : ranks) ordered.emplace(rank, piece);

  const std::set<std::string> bodies(body_names.begin(), body_names.end());
  std::set<std::string> taken;
  for (const auto& [rank, piece] : ordered) {
    const std::string& stem = body_names[rank.first];
    std::string name = stem;
    for (int copy = 2; (name != stem && bodies.contains(name)) || !taken.insert(name).second;
         ++copy)
      name = fmt::format("{}_{}", stem, copy);
    of_piece[piece] = static_cast<int>(names.size());
    names.push_back(name);
  }
}

int ConductorList::under(const Terminal& terminal, const std::vector<int>& pieces) const {
  const int conductor = of_piece.at(pieces.at(0));
  for (const int piece : pieces) {
    if (of_piece.at(piece) == conductor) continue;
    throw InputError(fmt::format(
        "{}: terminal {}: its faces lie on separate conductors, {} and {}.\nTo join them, list "
        "a point on each under `at`. Otherwise give each conductor a terminal of its own.",
        terminal.place, quote(terminal.name), quote(names[conductor]),
        quote(names[of_piece.at(piece)])));
  }
  return conductor;
}

std::vector<std::string> body_names(const Problem& problem) {
  std::vector<std::string> names;
  for (const Body& body : problem.bodies) names.push_back(body.name);
  return names;
}

}  // namespace stray
