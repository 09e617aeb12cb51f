#include "circuit/port_view.h"

#include <doctest/doctest.h>

#include <Eigen/LU>
#include <random>

#include "stray/error.h"

using namespace stray;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Complex = std::complex<double>;

namespace {

constexpr int ref = reference_terminal;

/// Terminals a, b on one strap and c, d on another, as coupled R and L with capacitance.
struct Straps {
  static constexpr double r1 = 1e-3, r2 = 3e-3, l1 = 20e-9, l2 = 22e-9, m = 17e-9;
  static constexpr double to_ref = 0.5e-12, across = 4e-12;
  Problem model;
  Solution solution;

  explicit Straps(Physics physics, std::vector<double> frequencies = {0, 1e-3, 1e7}) {
    model.physics = physics;
    model.terminals = {{"a"}, {"b"}, {"c"}, {"d"}};
    auto& s = solution;
    s = {TerminalTopology{{"top", "bottom"}, {0, 0, 1, 1}, {{0, 1}, {2, 3}}, 2}};
    s.r_dc = s.r_lumped = MatrixXd{{r1, 0}, {0, r2}};
    s.l_dc = s.l_pec = s.l_lumped = MatrixXd{{l1, m}, {m, l2}};
    if (physics != Physics::mqs) s.branches.insert(s.branches.end(), {{0, ref}, {2, ref}});
    const auto size = s.branches.size();
    s.elastance.setZero(size, size);
    if (physics != Physics::mqs) {
      s.c_maxwell = MatrixXd{{to_ref + across, -across}, {-across, to_ref + across}};
      s.elastance.bottomRightCorner(2, 2) = s.c_maxwell.inverse();
    }
    s.requested.frequencies = frequencies;
    for (const double frequency : frequencies) {
      const Complex jw(0, angular(frequency));
      MatrixXcd z = s.elastance.cast<Complex>() * (frequency > 0 ? 1.0 / jw : 0.0);
      z.topLeftCorner(2, 2) = s.r_dc.cast<Complex>() + jw * s.l_dc.cast<Complex>();
      s.requested.z.push_back(z);
    }
  }

  PortView view(const std::vector<Branch>& ports,
                const std::vector<std::vector<int>>& shorts = {}) {
    model.ports.clear();
    model.connections.clear();
    for (const auto port : ports) model.ports.push_back({"p", "m.yaml:7", port.from, port.to});
    for (const auto& terminals : shorts) model.connections.push_back({"m.yaml:9", terminals});
    return view_from_ports(solution, wire_ports(model, solution), 1e7);
  }
};

bool near(Complex got, Complex wanted, double tolerance = 1e-10) {
  return std::abs(got - wanted) <= tolerance * std::abs(wanted);
}

/// Modified nodal analysis, with a row for each branch and each short.
MatrixXcd nodal_impedance(const Problem& model, const Solution& solution) {
  const auto nodes = static_cast<int>(model.terminals.size());
  auto edges = solution.branches;
  for (const auto& tie : model.connections) edges.push_back({tie.terminals[0], tie.terminals[1]});
  MatrixXcd system = MatrixXcd::Zero(nodes + edges.size(), nodes + edges.size());
  MatrixXcd sources = MatrixXcd::Zero(system.rows(), model.ports.size());
  const auto stamp = [](MatrixXcd& matrix, size_t column, Branch ends) {
    if (ends.from != ref) matrix(ends.from, column) += 1;
    if (ends.to != ref) matrix(ends.to, column) -= 1;
  };
  for (size_t k = 0; k < edges.size(); ++k) stamp(system, nodes + k, edges[k]);
  system += system.transpose().eval();
  const auto& z = solution.requested.z[0];
  system.block(nodes, nodes, z.rows(), z.rows()) = -z;
  for (size_t k = 0; k < model.ports.size(); ++k) {
    stamp(sources, k, {model.ports[k].from, model.ports[k].to});
  }
  return sources.transpose() * MatrixXcd(system.fullPivLu().solve(sources));
}

}  // namespace

TEST_CASE("a short at the far end gives the loop, with or without capacitance") {
  for (const auto physics : {Physics::mqs, Physics::darwin}) {
    Straps s(physics);
    for (const auto& shorts : {std::vector<std::vector<int>>{{1, 3}}, {{1, ref}, {ref, 3}}}) {
      const PortView view = s.view({{0, 2}}, shorts);
      CHECK(near(view.r_dc(0, 0), s.r1 + s.r2));
      CHECK(near(view.l_pec(0, 0), s.l1 + s.l2 - 2 * s.m));
      CHECK(near(view.impedance.z[0](0, 0), s.r1 + s.r2));
      CHECK(near(inductance_at(view, 1)(0, 0), s.l1 + s.l2 - 2 * s.m, 1e-8));
      CHECK(view.elastance(0, 0) == 0);
    }
  }
}

TEST_CASE("parallel straps share current by resistance at DC and by inductance when perfect") {
  Straps s(Physics::mqs);
  const PortView view = s.view({{0, 1}}, {{0, 2}, {1, 3}});
  CHECK(near(view.r_dc(0, 0), s.r1 * s.r2 / (s.r1 + s.r2)));
  CHECK(near(view.l_dc(0, 0), inductance_at(view, 1)(0, 0), 1e-8));
  CHECK(near(view.l_pec(0, 0), (s.l1 * s.l2 - s.m * s.m) / (s.l1 + s.l2 - 2 * s.m)));
  CHECK(near(view.r_lumped(0, 0), view.impedance.z[2](0, 0).real()));
}

TEST_CASE("a capacitive port has no R or L, and is open at 0 Hz") {
  Straps s(Physics::darwin);
  const PortView view = s.view({{0, 1}, {0, 2}});
  CHECK(near(view.r_dc(0, 0), s.r1));
  CHECK((std::isnan(view.r_dc(0, 1)) && std::isnan(view.l_pec(1, 1))));
  CHECK(near(1 / view.elastance(1, 1), s.across + s.to_ref / 2));
  CHECK(std::isnan(view.impedance.z[0](1, 1).imag()));
  CHECK(near(view.scattering[0](1, 1), 1));
  CHECK(near(1 / s.view({{0, 2}}, {{3, ref}}).elastance(0, 0), s.across + s.to_ref));
}

TEST_CASE("two ports to ref on one strap keep its milliohm beside teraohms of reactance") {
  Straps s(Physics::darwin);
  const PortView view = s.view({{0, ref}, {1, ref}});
  for (const int k : {0, 1}) CHECK(near(view.scattering[k](0, 0), s.r1 / (100 + s.r1), 1e-5));
}

TEST_CASE("default ports") {
  Straps s(Physics::darwin);
  CHECK(s.view({}).r_dc == s.solution.r_dc);
  CHECK(s.view({}, {{0, 1}}).r_dc.rows() == 1);
  s.model.connections.clear();
  const TerminalTopology islands{{"top", "bottom"}, {0, 1}, {{0, ref}, {1, ref}}, 0};
  CHECK(wire_ports(s.model, islands).conducting == std::vector{false, false});
  CHECK_THROWS_AS(wire_ports(s.model, {{"top"}, {0}, {}, 0}), InputError);
}

TEST_CASE("a port that cannot work is refused with its place and cause") {
  Straps s(Physics::mqs);
  using doctest::Contains;
  CHECK_THROWS_WITH_AS(s.view({{0, 2}}), Contains("separate conductors"), InputError);
  CHECK_THROWS_WITH_AS(s.view({{0, ref}}), Contains("m.yaml:7: port \"p\""), InputError);
  CHECK_THROWS_WITH_AS(s.view({{0, 2}}, {{0, 2}}), Contains("shorts"), InputError);
  s.model.physics = Physics::darwin;
  CHECK_THROWS_WITH_AS(s.view({{0, ref}}), Contains("magnetic wall"), InputError);
}

TEST_CASE("random ports and shorts agree with nodal analysis") {
  std::mt19937 random(7);
  const auto ends = [&] {
    const int from = static_cast<int>(random() % 5);
    return std::vector{from - 1, static_cast<int>(from + 1 + random() % 4) % 5 - 1};
  };
  int compared = 0;
  for (int trial = 0; trial < 300; ++trial) {
    Straps s(Physics::darwin, {3e8});
    const MatrixXcd mixing = MatrixXcd::NullaryExpr(4, 4, [&] { return Complex(random() % 7); });
    s.solution.requested.z[0] += mixing * mixing.transpose();
    std::vector<Branch> ports;
    for (int k = 0; k <= trial % 5; ++k) {
      const auto pair = ends();
      ports.push_back({pair[0], pair[1]});
    }
    std::vector<std::vector<int>> shorts;
    for (int k = 0; k < trial % 3; ++k) shorts.push_back(ends());
    try {
      const PortView view = s.view(ports, shorts);
      const MatrixXcd z = nodal_impedance(s.model, s.solution);
      const MatrixXcd loads = 50 * MatrixXcd::Identity(z.rows(), z.rows());
      REQUIRE(view.impedance.z[0].isApprox(z, 1e-9));
      REQUIRE((view.scattering[0] * (z + loads)).isApprox(z - loads, 1e-9));
      ++compared;
    } catch (const InputError& error) {
      REQUIRE(std::string(error.what()).find("shorts") != std::string::npos);
    }
  }
  CHECK(compared > 200);
}
