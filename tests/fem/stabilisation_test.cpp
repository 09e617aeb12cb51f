#include "fem/direct/direct.h"
#include "fem/direct/field_system.h"
#include "fem/domain/materials.h"
#include "fem/solved.h"
#include "geometry/mesher.h"
#include "problem/constants.h"

using namespace stray;
using namespace stray::testing;

namespace {

/// The E-field equation on plain Whitney functions: no tree, no splitting and no scaling.
Complex unstabilised(const Quasistatic& q, int branch, double frequency) {
  const MeshedProblem& d = q.d;
  std::vector<char> on_boundary(d.topology.entity_count(), false);
  for (int face = 0; face < d.topology.face_count(); ++face) {
    for (const int entity : d.topology.entities_of_face(face))
      on_boundary[entity] |= static_cast<char>(d.topology.on_boundary(face));
  }
  const Space edges(d.topology, d.entity_order, d.vectors.shapes(), d.vectors.rule(),
                    [&](const Space::Unknown& u) {
                      const bool is_gradient = u.shape.kind == ShapeFunction::Kind::gradient;
                      return !on_boundary[u.entity] &&
                             (!is_gradient || (u.shape.degree > 1 && d.metal.entities[u.entity]));
                    });
  const Complex s = laplace(frequency);
  BlockSystem system;
  system.add_field(
      elimination_ranks(d, edges, edges.select([](const Space::Unknown&) { return true; })),
      Vector::Ones(edges.size()));
  system.add(0, 0, assemble(edges, curl_curl(reluctivity(d.problem))), 1);
  system.add(0, 0, assemble(edges, mass(conductivity(d.problem))), s * mu0);
  system.add(0, 0, assemble(edges, mass(permittivity(d.problem))), s * s * mu0 * eps0);
  const Block g = q.source.potential(d.branch_vectors({q.terminals.branches[branch]}));
  const ComplexMatrix source =
      multiply(assemble(edges, d.scalars, value_grad(unity())), g).cast<Complex>();
  return s * mu0 * (source.transpose() * system.solve({source})[0])(0, 0);
}

}  // namespace

TEST_CASE("without its stabilisation, the direct solver loses a capacitance at 1 mHz") {
  const Problem model = parse_model(straps, "straps.yaml",
                                    {"mesh.order=1", "frequencies=[1e7]", "boundary=electric"});
  const Mesh mesh = mesh_model(model);
  const SkinModel skin(model, Topology(mesh));
  StageClock clock;
  const Quasistatic q(model, skin, mesh, OuterBoundary::electric, clock);
  const int branch = q.terminals.conducting_branches;
  const auto error = [&](Complex z, double frequency) {
    return std::abs(z * laplace(frequency) / q.darwin->branch_elastance()(branch, branch) - 1.0);
  };
  CHECK(error(unstabilised(q, branch, 3e7), 3e7) < 0.01);
  CHECK(error(unstabilised(q, branch, 1e-3), 1e-3) > 0.5);
  CHECK(error(direct_darwin(q, 1e-3)(branch, branch), 1e-3) < 1e-9);
}
