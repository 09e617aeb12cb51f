#include "fem/solids.h"

#include "fem/domain/materials.h"
#include "geometry/mesher.h"
#include "geometry/survey/joined_terminals.h"
#include "problem/solids/fuse.h"
#include "stray/error.h"

namespace stray::fem {

void restate_as_solids(Problem& problem) {
  for (const Connection& connection : problem.connections) {
    if (problem.chassis && connection.place != problem.chassis->place &&
        std::ranges::count(connection.terminals, reference_terminal) > 0)
      throw InputError(connection.place +
                       ": this model is solved as solids, which cannot return a current through "
                       "`chassis`. Draw the plate under `bodies`, with a terminal at each end.");
  }
  problem = solids::fused(std::move(problem));
  // A terminal spreads its current evenly, which separate conductors would not allow.
  if (std::ranges::any_of(problem.terminals,
                          [&](const Terminal& own) { return may_join_bodies(problem, own); })) {
    std::vector<Contact> contacts;
    std::vector<std::string> ignored;
    const Survey survey = survey_with_contacts(problem, contacts, ignored);
    split_joining_terminals(survey, contacts, problem);
  }
}

Mesh first_mesh(const Problem& problem, Air air, StageClock& clock) {
  clock.tell("meshing");
  clock.start("mesh");
  Mesh mesh = mesh_model(problem, air, [&](const std::string& stage) { clock.tell(stage); });
  if (std::ranges::none_of(mesh.tetrahedra, [&](const Tetrahedron& tet) {
        return material_of(problem, tet.region).is_metal();
      }))
    throw InputError(problem.file.string() +
                     ": the model has no metal.\nGive a body a material with a conductivity.");
  return mesh;
}

}  // namespace stray::fem
