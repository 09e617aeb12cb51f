// What `connect` and a bridge's ends change, on a line whose impedance is known in closed form.
#include <doctest/doctest.h>

#include "circuit/extraction.h"
#include "circuit/findings.h"
#include "driver/sampling.h"
#include "helpers/near.h"
#include "stray/error.h"

using namespace stray;
using namespace stray::testing;
using Complex = std::complex<double>;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

namespace {

/// 200 nH and 20 pF in all over `ref`, so half a wave fits at 250 MHz.
constexpr double line_l = 200e-9, line_c = 20e-12, line_r = 0.5, half_wave = 2.5e8, top = 7e8;

/// Its branches run from the near end to the far one, and from the near end to `ref`.
Solution line_solution() {
  Solution solution{{{"line"}, {0, 0}, {{0, 1}, {0, reference_terminal}}, 1}};
  solution.r_dc = solution.r_lumped = MatrixXd{{line_r}};
  solution.l_dc = solution.l_pec = solution.l_lumped = MatrixXd{{line_l}};
  solution.c_maxwell = MatrixXd{{line_c}};
  solution.elastance = MatrixXd{{0, 0}, {0, 1 / line_c}};
  for (const int n : {1, 2, 3})
    solution.resonances.push_back({n * half_wave, angular(n * half_wave) * line_l / line_r, {1}});
  const auto z = [](double frequency) {
    const Complex s(0, angular(frequency)), angle = std::sqrt((line_r + s * line_l) * s * line_c);
    const Complex wave = angle / (s * line_c), half = wave * std::tanh(angle / 2.0);
    return MatrixXcd{{2.0 * half, half}, {half, wave / std::tanh(angle)}};
  };
  solution.dense = sample(z, fitting_frequencies(1e3, top, solution.resonances));
  solution.requested = sample(z, {1e6, top});
  return solution;
}

Problem line_model() {
  Problem model{.name = "line"};
  model.terminals = {{"near", "", AtNode{}}, {"far", "", AtNode{}}};
  model.ports = {{"input", "", 0, reference_terminal}};
  model.connections = {{"", {1, reference_terminal}}};
  model.frequencies = {1e6, top};
  return model;
}

/// Two conductors of two terminals each, as R and L alone.
Solution pair_solution() {
  Solution solution{{{"one", "two"}, {0, 1, 0, 1}, {{0, 2}, {1, 3}}, 2}};
  solution.r_dc = solution.r_lumped = MatrixXd{{1e-3, 0}, {0, 2e-3}};
  solution.l_dc = solution.l_pec = solution.l_lumped = MatrixXd{{2e-8, 1e-8}, {1e-8, 2e-8}};
  const auto z = [&](double frequency) -> MatrixXcd {
    return solution.r_dc + Complex(0, angular(frequency)) * solution.l_dc;
  };
  solution.dense = solution.requested = sample(z, log_spaced(1e2, 1e7, 4));
  return solution;
}

Problem pair_model(const std::array<Point, 4>& places) {
  Problem model{.name = "pair", .physics = Physics::mqs};
  for (const Point& place : places)
    model.terminals.push_back({"t" + std::to_string(model.terminals.size()), "", FaceAt{place}});
  model.frequencies = log_spaced(1e2, 1e7, 4);
  return model;
}

}  // namespace

TEST_CASE("a shorted line resonates at odd quarters of a wave, and not where the open one does") {
  Problem model = line_model();
  model.limits = {{"ringing", "m.yaml:3", Limit::Quantity::resonance, {}, 2e8}};
  const Extraction shorted = interpret(model, line_solution());
  REQUIRE(shorted.loaded_resonances.size() == 3);
  for (double n = 0.5; const LoadedResonance& resonance : shorted.loaded_resonances) {
    CHECK(resonance.frequency == near(n * half_wave, 1e-3));
    CHECK(resonance.quality == near(angular(n * half_wave) * line_l / line_r, 0.05));
    CHECK(resonance.peaks[0] == near(2 * line_l / (line_c * line_r), 0.05));
    ++n;
  }
  CHECK_FALSE(shorted.meets_limits());

  model.limits[0].least = 2 * top;
  CHECK_THROWS_AS(check_limits(model, shorted.solution, shorted.wiring), InputError);

  model.limits[0].least = 2e8;
  model.connections.clear();
  const Extraction open = interpret(model, line_solution());
  CHECK(open.loaded_resonances.at(0).frequency == half_wave);
  CHECK(open.meets_limits());
}

TEST_CASE("a bridge's ends close the default port's loop, and are no pins") {
  Problem model = pair_model({});
  model.terminals[2].is_pin = model.terminals[3].is_pin = false;
  model.connections = {{"", {2, 3}}};
  const Extraction extraction = interpret(model, pair_solution());
  REQUIRE(extraction.wiring.ports.size() == 1);
  CHECK(extraction.wiring.ports[0].to == 1);
  CHECK(extraction.view.l_lumped(0, 0) == near(2e-8));
  CHECK(extraction.circuits.pins == std::vector<std::string>{"t0", "t1"});
  for (const auto& circuit : {extraction.circuits.broadband, extraction.circuits.lumped}) {
    CHECK(circuit.pins.size() == 3);
    for (const netlist::Element& element : circuit.elements) CHECK(element.links[1] == "ref");
  }
}

TEST_CASE("two ports are one loop only if they are its sides") {
  const auto loops = [](const std::array<Point, 4>& places) {
    const Problem model = pair_model(places);
    const Solution solution = pair_solution();
    const Wiring wiring = wire_ports(model, solution);
    return port_loops(model, solution, wiring, view_from_ports(solution, wiring, 1e7)).size();
  };
  CHECK(loops({{{0, 0, 0}, {0, 2, 0}, {30, 0, 0}, {30, 2, 0}}}) == 1);
  // Each is a coil with its own two terminals side by side.
  CHECK(loops({{{0, 0, 0}, {10, 0, 0}, {1, 0, 0}, {11, 0, 0}}}) == 0);
}
