#pragma once

#include <map>
#include <string>
#include <vector>

#include "geometry/survey/mould.h"
#include "geometry/survey/picking.h"
#include "problem/problem.h"

namespace stray::report {

/// What can be said of a model without solving it.
struct Inspection {
  struct PlacedTerminal {
    PickedFaces faces;   ///< none if the model's entry matches none, or lies on a mould's cut
    int conductor = -1;  ///< −1 if the entry matches no face
  };
  struct Conductor {
    std::string name;
    std::vector<int> solids;  ///< indices in the survey's list
  };

  Problem problem;
  bool is_guess = false;  ///< the input was bare geometry, and the model is a first guess
  Survey survey;
  std::vector<Contact> contacts;
  std::map<int, Mould> moulds;  ///< by solid: those that the guess cuts out of its metal
  std::vector<Conductor> conductors;
  std::vector<int> conductor_of;  ///< by solid; −1 for an insulator
  std::vector<PlacedTerminal> terminals;
  std::vector<Port> ports;  ///< the model's, or the default ones
  std::vector<std::string> warnings;

  const Body& body_of(int solid) const { return problem.bodies[survey.solids[solid].body]; }
};

/// A model without bodies stands for its geometry file. A terminal or a port that `extract` would
/// refuse is only a warning here, since this is how users find out what to write instead.
Inspection inspect(Problem problem);

/// For bare geometry: a body for each solid. It is copper, unless its name, its colours or its
/// place among the others says more. A guess that decides what is connected gets a warning.
void guess_bodies(Inspection& inspection);

/// Terminals at each conductor's bolt holes or far ends. Each lead of a moulded package gets one at
/// its far end, and one at the mould, where the first model cuts it.
void guess_terminals(Inspection& inspection);

/// The usual mistakes, each with its place and its cure.
std::vector<std::string> traps(const Inspection& inspection);

/// "[0, 5, 2]": a point on the face in the model's unit, with no more digits than it needs.
std::string point_text(const Problem& problem, const SurveyFace& face);

}  // namespace stray::report
