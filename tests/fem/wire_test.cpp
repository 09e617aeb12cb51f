#include <complex>

#include "fem/adapt/refinement.h"
#include "fem/solved.h"
#include "geometry/mesher.h"
#include "helpers/bessel.h"
#include "problem/constants.h"

using namespace stray;
using namespace stray::testing;

namespace {

constexpr double length = 0.05, radius = 0.001, sigma = 5.8e7;

const std::string wire = R"(units: mm
physics: mqs
bodies: {wire: {material: copper, cylinder: {from: [0, 0, 0], to: [50, 0, 0], radius: 1}}}
terminals: {a: {at: [0, 0, 0]}, b: {at: [50, 0, 0]}}
frequencies: [1, 1e4, 1e5, 1e6, 1e7, 1e9]
)";

/// (ber + j bei) / (ber' + j bei') at q.
Complex kelvin_ratio(double q) {
  const Complex root = std::sqrt(Complex(0, 1));
  return scaled_bessel_i(0, q * root) / (root * scaled_bessel_i(1, q * root));
}

/// The internal impedance of a round wire, and the external partial inductance.
Complex exact_impedance(double frequency) {
  const double omega = 2 * pi * frequency, q = radius * std::sqrt(omega * mu0 * sigma);
  const double external =
      mu0 / (2 * pi) * (length * std::asinh(length / radius) - std::hypot(length, radius) + radius);
  return Complex(0, q / 2) * kelvin_ratio(q) * length / (sigma * pi * radius * radius) +
         Complex(0, omega * external);
}

}  // namespace

TEST_CASE("the paper's wire follows the Kelvin functions from 1 Hz to 1 GHz, within its estimate") {
  const Solution solution = solved(wire);
  CHECK(off(solution.r_dc(0, 0), exact_impedance(1e-3).real()) < 1e-3);
  for (int k = 0; const double frequency : solution.requested.frequencies) {
    CAPTURE(frequency);
    const Complex wanted = exact_impedance(frequency), got = solution.requested.z[k++](0, 0);
    CHECK(off(got.real(), wanted.real()) < std::min(0.05, 2 * solution.error_estimate.r));
    CHECK(off(got.imag(), wanted.imag()) < std::min(0.01, 2 * solution.error_estimate.l));
  }
}

TEST_CASE("the wire's compensation term is the paper's 4.85 nH") {
  const Problem model =
      parse_model(wire, "wire.yaml",
                  {"frequencies=[1]", "boundary={kind: electric, radius: 5000}", "accuracy=0.3%"});
  const Topology coarse(mesh_model(model));
  const SkinModel skin(model, coarse);
  StageClock clock;
  const Quasistatic first(model, skin, coarse.mesh, OuterBoundary::electric, clock);
  const Mesh finer =
      refine(coarse, SharpEdges(coarse, first.d.metal.surface), static_targets(first), 1);
  const Quasistatic second(model, skin, finer, OuterBoundary::electric, clock);
  CHECK(off(second.multiport->compensation()(0, 0), 4.85e-9) < 0.03);
}

TEST_CASE("the wire's inductance does not depend on the size of the air sphere") {
  const auto in_sphere = [](const std::string& size) {
    return inductance(solved(wire, {"frequencies=[1]", "accuracy=0.3%",
                                    "boundary={kind: open, radius: " + size + "}"}),
                      0);
  };
  CHECK(off(in_sphere("200"), in_sphere("2000")) < 0.002);
}

TEST_CASE("a near wall of either kind lowers L, and dual-image chooses a domain that does not") {
  const auto within = [](const std::string& boundary) {
    return inductance(solved(wire, {"frequencies=[1]", "boundary=" + boundary}), 0);
  };
  const double open = exact_impedance(1).imag() / (2 * pi);
  CHECK(within("{kind: electric, radius: 60}") < 0.995 * open);
  CHECK(within("{kind: magnetic, radius: 60}") < 0.995 * open);
  CHECK(off(within("dual-image"), open) < 0.01);
}
