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
    PickedFaces faces;   ///< none, where the model's words find none
    int conductor = -1;  ///< none, likewise
  };
  struct Conductor {
    std::string name;
    std::vector<int> solids;  ///< places in the survey's list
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

/// The usual mistakes, each with its place and its cure.
std::vector<std::string> traps(const Inspection& inspection);

/// "[0, 5, 2]": a point on the face in the model's unit, with no more digits than it needs.
std::string point_text(const Problem& problem, const SurveyFace& face);

}  // namespace stray::report
