#include "geometry/survey/joined_terminals.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "geometry/survey/picking.h"
#include "problem/bounds.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

/// The terminal's faces on each conductor.
std::vector<FaceList> pieces_of(const Problem& problem, const Terminal& terminal,
                                const Survey& survey, DisjointSets& conductors) {
  std::vector<FaceList> pieces;
  std::map<int, size_t> places;
  const auto piece_with = [&](const auto& face) -> FaceList& {
    const int solid = solids_under(problem, {terminal.name, terminal.place, face}, survey).at(0);
    const auto [place, is_new] = places.emplace(conductors.find(solid), pieces.size());
    return is_new ? pieces.emplace_back() : pieces[place->second];
  };
  for (const FaceAt& at : points_of(terminal)) piece_with(at).points.push_back(at);
  if (!pieces.empty()) return pieces;
  for (const int id : pick_faces(problem, terminal, survey).ids)
    piece_with(FaceNumber{id}).numbers.push_back({id});
  return pieces;
}

}  // namespace

DisjointSets joined_metal(const Problem& problem, const Survey& survey,
                          const std::vector<Contact>& contacts) {
  const auto is_metal = [&](int solid) {
    return problem.bodies[survey.solids[solid].body].material.is_metal();
  };
  DisjointSets joined(static_cast<int>(survey.solids.size()));
  for (const Contact& contact : contacts) {
    if (is_metal(contact.first) && is_metal(contact.second))
      joined.join(contact.first, contact.second);
  }
  return joined;
}

std::vector<int> solids_under(const Problem& problem, const Terminal& terminal,
                              const Survey& survey) {
  const std::vector<int> ids = pick_faces(problem, terminal, survey).ids;
  const auto is_picked = [&](const SurveyFace& face) {
    return std::ranges::count(ids, face.id) > 0;
  };
  std::vector<int> solids;
  for (int k = 0; k < std::ssize(survey.solids); ++k) {
    if (problem.bodies[survey.solids[k].body].material.is_metal() &&
        std::ranges::any_of(survey.solids[k].faces, is_picked))
      solids.push_back(k);
  }
  return solids;
}

void split_joining_terminals(const Survey& survey, const std::vector<Contact>& contacts,
                             Problem& problem) {
  DisjointSets conductors = joined_metal(problem, survey, contacts);
  std::vector<Terminal>& terminals = problem.terminals;
  const auto given = static_cast<int>(std::ranges::count_if(terminals, &Terminal::is_pin));
  for (int k = 0, next = given; k < given; ++k) {
    if (!may_join_bodies(problem, terminals[k])) continue;
    const std::vector<FaceList> pieces = pieces_of(problem, terminals[k], survey, conductors);
    if (pieces.size() < 2) continue;
    const auto added = static_cast<int>(pieces.size()) - 1;
    if (terminals.size() + added > most::terminals)
      throw InputError(fmt::format(
          "{}: terminal {}: the finite elements need a terminal on each of its {} conductors, "
          "which "
          "is above the limit of {} in all. Join them with a body, or use `method: integral`.",
          terminals[k].place, quote(terminals[k].name), pieces.size(), most::terminals));
    // Terminals that are no pins stay the last, and so do their connections.
    for (Connection& connection : problem.connections) {
      for (int& terminal : connection.terminals) terminal += terminal >= next ? added : 0;
    }
    Connection joint{terminals[k].place, {k}};
    terminals[k].faces = pieces[0];
    for (int piece = 1; piece <= added; ++piece) {
      std::string name = fmt::format("{}_{}", terminals[k].name, piece + 1);
      while (std::ranges::count(terminals, name, &Terminal::name) > 0) name += '_';
      terminals.insert(terminals.begin() + next, {name, joint.place, pieces[piece], true, true});
      joint.terminals.push_back(next++);
    }
    problem.connections.insert(problem.connections.begin(), std::move(joint));
  }
}

}  // namespace stray
