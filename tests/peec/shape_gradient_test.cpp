#include <Eigen/Geometry>

#include "bars.h"
#include "helpers/near.h"
#include "helpers/readings.h"

using namespace stray;
using namespace stray::testing;

namespace {

const Outputs with_gradients{Outputs::FieldKind::surface, true};

const std::string strips = R"(units: mm
physics: mqs
parameters: {grown: 0}
bodies:
  go: {material: copper, box: [0, -1 - grown, 0.5, 30, 1 + grown, 0.535]}
  back: {material: copper, box: [0, -3, -0.035, 30, 3, 0]}
terminals: {a: {at: [0, 0, 0.52]}, b: {at: [30, 0, 0.52]}, c: {at: [0, 0, -0.02]}, d: {at: [30, 0, -0.02]}}
connect: [[b, d]]
ports: {loop: [a, c]}
)";

}  // namespace

TEST_CASE("the shape gradients along a strip's outline add up to the derivative by its width") {
  for (const char* frequency : {"lumped_at=1e3", "lumped_at=1e6", "lumped_at=1e8"}) {
    const Solution solution = by_layers(parse_model(strips, "m.yaml", {frequency}), with_gradients);
    const LayerCurrents& top = solution.fields->layers[0];
    double sum = 0;
    for (size_t k = 0; const auto& [from, to] : top.outline)
      sum += top.shape_gradients[0][k++] * std::abs(to[0] - from[0]);
    INFO(std::string(frequency));
    CHECK(1e-3 * sum == near(-solution.sensitivities->front().l(0, 0), 0.2));
  }
}

TEST_CASE("the shape gradients over a wire's surface add up to the derivative by its radius") {
  const std::string wires = R"(units: mm
physics: mqs
parameters: {a: 0.3}
bodies:
  go: {material: copper, cylinder: {from: [0, 0, 0], to: [60, 0, 0], radius: a}}
  back: {material: copper, cylinder: {from: [0, 2, 0], to: [60, 2, 0], radius: a}}
terminals: {a: {at: [0, 0, 0]}, b: {at: [60, 0, 0]}, c: {at: [0, 2, 0]}, d: {at: [60, 2, 0]}}
connect: [[b, d]]
ports: {loop: [a, c]}
)";
  for (const char* setting : {"lumped_at=1e3", "lumped_at=1e8", "conductors=pec"}) {
    const Solution solution = by_integrals(parse_model(wires, "m.yaml", {setting}), with_gradients);
    const Fields& fields = *solution.fields;
    double sum = 0;
    for (size_t k = 0; const auto& corners : fields.metal_faces) {
      const auto corner = [&](int i) {
        return Eigen::Vector3d(fields.vertices[corners[i]].data());
      };
      sum += fields.excitations[0].shape_gradient[k++] *
             (corner(1) - corner(0)).cross(corner(2) - corner(0)).norm() / 2;
    }
    INFO(std::string(setting));
    CHECK(1e-3 * sum == near(-solution.sensitivities->front().l(0, 0), 0.1));
  }
}
