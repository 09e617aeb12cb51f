#include "surface/surface_sensitivity.h"

#include "driver/port_currents.h"
#include "fem/sensitivity/mesh_motion.h"
#include "problem/solids/fuse.h"
#include "surface/error_targets.h"

namespace stray::surface {
namespace {

/// Chosen: no edge changes by more than this share. That is far above the solver's tolerance, and
/// leaves a second-order error of about its square.
constexpr double most_strain = 0.04;

/// The step of a parameter that strains the mesh and the metal's conductivity that much.
double step_for(const Topology& topology, const MeshMotion& motion, const Problem& problem,
                const Variation& variation) {
  const Mesh moved = motion.moved(0, variation.step);
  double strain = 0, travel = 0;
  for (const auto& [a, b] : topology.edges) {
    const Vector3 before = topology.position(b) - topology.position(a),
                  after = vector_of(moved.vertices[b]) - vector_of(moved.vertices[a]);
    strain = std::max(strain, (after - before).norm() / before.norm());
    travel = std::max(travel, (vector_of(moved.vertices[a]) - topology.position(a)).norm());
  }
  for (int k = 0; const Body& body : problem.bodies) {
    const Material& changed = variation.problem.bodies[k++].material;
    if (body.material.is_metal() != changed.is_metal() || changed.permeability != 1)
      throw NoDerivative("a material changes between metal, core and insulator");
    if (changed.is_metal())
      strain = std::max(strain, std::abs(changed.conductivity / body.material.conductivity - 1));
  }
  // A body may move as a whole, across a gap that no mesh spans. So the parameter itself, or a
  // millimetre where it is zero, is strained no more than that.
  const double value = std::abs(problem.parameters.at(variation.parameter)),
               relative = std::abs(variation.step) / (value > 0 ? value : 1e-3 / problem.unit);
  return strain == 0 && travel == 0 ? 0
                                    : variation.step * most_strain / std::max(strain, 4 * relative);
}

ComplexMatrix impedance_of(const Problem& problem, Mesh mesh, const TerminalTopology& topology,
                           double frequency) {
  StageClock silent;
  const Shell shell(problem, std::move(mesh));
  SurfacePass pass(shell, topology, silent);
  pass.solve_band(inner_inductance_error(pass), silent);
  return pass.magnetic_impedance(frequency);
}

}  // namespace

std::vector<Sensitivity> sensitivities_of(const SurfacePass& pass, double frequency,
                                          const ComplexMatrix& branch_currents,
                                          std::vector<std::string>& warnings) {
  if (pass.problem.parameters.empty()) return {};
  // The lumped R and L have no charges, and so no dielectrics.
  Problem problem = pass.problem;
  problem.physics = Physics::mqs;
  // Chosen: the solver's error must be small beside a difference.
  problem.accuracy /= 30;
  const Topology topology(without_idle_bodies(problem, pass.shell.topology.mesh));
  const MovingSurfaces surfaces(problem, topology);
  const Eigen::Index ports = branch_currents.cols();
  Derivatives derivatives;
  const auto take = [&](const Variation& given) {
    const Variation variation{given.parameter, given.step, solids::fused(given.problem)};
    const MeshMotion motion(topology, {}, surfaces, surfaces.speeds(variation));
    const double step = step_for(topology, motion, problem, variation);
    ComplexMatrix sum = ComplexMatrix::Zero(ports, ports);
    for (const double signed_step : {step, -step}) {
      if (step == 0 || branch_currents.size() == 0) break;
      Problem changed = problem;
      for (int k = 0; Body & body : changed.bodies)
        body.material.conductivity +=
            (variation.problem.bodies[k++].material.conductivity - body.material.conductivity) *
            signed_step / variation.step;
      sum += between(branch_currents,
                     impedance_of(changed, motion.moved(0, signed_step), pass.topology, frequency),
                     branch_currents) /
             (2 * signed_step);
    }
    derivatives.push_back(sum);
  };
  const auto calls = vary_parameters(problem, surfaces.relative_step(), take, warnings);
  return sensitivities_from(problem, calls, derivatives, frequency, ports);
}

}  // namespace stray::surface
