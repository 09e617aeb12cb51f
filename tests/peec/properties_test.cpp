#include <Eigen/Eigenvalues>
#include <Eigen/Geometry>
#include <random>

#include "bars.h"
#include "input/models.h"

using namespace stray;
using namespace stray::testing;

namespace {

/// Three random chains of bricks and rods; the first has a loop.
std::string random_network(int seed, const Eigen::Affine3d& moved, bool reversed = false) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform;
  const double scale = moved.linear().col(0).norm();
  const auto list = [](const Eigen::Vector3d& v) {
    return fmt::format("[{}, {}, {}]", v[0], v[1], v[2]);
  };
  std::string nodes = "nodes:\n", terminals = "terminals:\n";
  std::vector<std::string> segments;
  for (int chain = 0; chain < 3; ++chain) {
    for (int k = 0; k < 4; ++k) {
      const double y = 2.5 * chain + uniform(random), z = 2 * uniform(random);
      nodes += fmt::format("  n{}{}: {}\n", chain, k, list(moved * Eigen::Vector3d(4.0 * k, y, z)));
      if (k == 0 || k == 3) terminals += fmt::format("  t{0}{1}: {{node: n{0}{1}}}\n", chain, k);
      if (k == 0) continue;
      const std::string section =
          chain == 1 ? fmt::format("radius: {}", 0.2 * scale)
                     : fmt::format("width: {}, thickness: {}, width_direction: {}", 0.6 * scale,
                                   0.2 * scale, list(moved.linear() * Eigen::Vector3d::UnitY()));
      segments.push_back(
          fmt::format("  e{0}{1}: {{material: copper, from: n{0}{2}, to: n{0}{3}, {4}}}\n", chain,
                      k, reversed ? k : k - 1, reversed ? k - 1 : k, section));
    }
  }
  if (reversed) std::ranges::reverse(segments);
  std::string text = "units: mm\nphysics: mqs\naccuracy: 3%\njoints: [[n01, n02]]\n" + nodes +
                     terminals + "segments:\n";
  for (const std::string& segment : segments) text += segment;
  return text + fmt::format("frequencies: [{}, {}, {}]\n", 1e3 / (scale * scale),
                            1e6 / (scale * scale), 1e9 / (scale * scale));
}

double least_eigenvalue(const Eigen::MatrixXd& a) {
  return Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(a).eigenvalues()[0];
}

const std::string tee = R"(units: mm
physics: mqs
bodies:
  bar: {material: copper, box: [0, -0.1, -0.1, 30, 0.1, 0.1]}
  stub: {material: copper, trace: {path: [[10, 0.1, 0], [10, 8, 0], [16, 8, 0]], width: 0.2, thickness: 0.2}}
terminals:
  a: {at: [0, 0, 0]}
  b: {in_box: [29, -1, -1, 31, 1, 1]}
  c: {at: [16, 8, 0]}
frequencies: [1e3]
)";

std::string reason(const std::string& model, const Overrides& overrides) {
  return reason_to_hand_over(parse_model(model, "m.yaml", overrides)).value_or("suited");
}

}  // namespace

TEST_CASE("Z is reciprocal and passive; R never falls and L never rises") {
  for (const int seed : {1, 2, 3}) {
    const Solution s = as_bars(random_network(seed, Eigen::Affine3d::Identity()));
    Eigen::MatrixXd r = s.r_dc, l = s.l_dc;
    for (size_t k = 0; k < s.dense.z.size(); ++k) {
      const Eigen::MatrixXcd& z = s.dense.z[k];
      const Eigen::MatrixXd next = z.imag() / (2 * std::numbers::pi * s.dense.frequencies[k]);
      CHECK(distance(z.transpose(), z) < 1e-12);
      CHECK(least_eigenvalue(z.real() - r) > -1e-12 * r.norm());
      CHECK(least_eigenvalue(l - next) > -1e-12 * l.norm());
      r = z.real(), l = next;
    }
    CHECK(least_eigenvalue(s.l_pec) > 0);
    const Solution charged =
        as_bars(random_network(seed, Eigen::Affine3d::Identity()), {"physics=darwin"});
    for (const auto& z : charged.dense.z) CHECK(least_eigenvalue(z.real()) > 0);
    CHECK(distance(charged.requested.z[1].topLeftCorner(3, 3), s.requested.z[1]) < 3e-3);
  }
}

TEST_CASE("turning, scaling and renumbering leave Z alone") {
  const Eigen::Affine3d still = Eigen::Affine3d::Identity();
  const Eigen::Affine3d turned = Eigen::Translation3d(100, -7, 3) *
                                 Eigen::AngleAxisd(1, Eigen::Vector3d(1, 2, 3).normalized());
  const Solution plain = as_bars(random_network(4, still));
  const Solution others[] = {as_bars(random_network(4, turned)),
                             as_bars(random_network(4, still, true))};
  const Solution larger = as_bars(random_network(4, Eigen::Affine3d(Eigen::Scaling(100.0))));
  for (int k = 0; k < 3; ++k) {
    for (const Solution& other : others)
      CHECK(distance(other.requested.z[k], plain.requested.z[k]) < 1e-3);
    CHECK(distance(100 * larger.requested.z[k], plain.requested.z[k]) < 1e-3);
  }
}

TEST_CASE("the sweep is within its tolerance of one that has converged") {
  const std::string model = random_network(5, Eigen::Affine3d::Identity());
  const Solution usual = as_bars(model), converged = as_bars(model, {"solver=direct"});
  for (size_t k = 0; k < 3; ++k)
    CHECK(distance(usual.requested.z[k].real(), converged.requested.z[k].real()) < 0.03 / 20);
  CHECK(distance(usual.l_pec, converged.l_pec) < 0.03 / 20);
}

TEST_CASE("a body that ends on another is joined to its middle line") {
  const Solution s = as_bars(tee);
  CHECK(s.conductors == std::vector<std::string>{"bar"});
  const double per_millimetre = 1 / (5.8e4 * 0.04);
  CHECK(s.r_dc(0, 0) == near(30 * per_millimetre));
  CHECK(s.r_dc(0, 1) == near(10 * per_millimetre));
  CHECK(s.r_dc(1, 1) == near((24 - 0.44 * 0.2) * per_millimetre));
  // The tee too shortens the way by nearly half a width.
  CHECK(s.error_estimate.r > 0.45 * 0.2 / 24);
}

TEST_CASE("what bars and layers cannot stand for is left to the finite elements, with the reason") {
  CHECK(reason(tee, {}) == "suited");
  CHECK(reason(tee, {"bodies.cover={material: epoxy, box: [0, 0, 1, 9, 9, 2]}"}) == "suited");
  const std::pair<Overrides, std::string> cases[] = {
      {{"bodies.cover={material: epoxy, box: [0, 0, 1, 9, 9, 2]}", "physics=darwin"}, "dielectric"},
      {{"materials.copper={conductivity: 1e7, permeability: 9}"}, "magnetic"},
      {{"bodies.ball={material: gold, sphere: {center: [0, 0, 9], radius: 1}}"}, "no box"},
      {{"bodies.twin={material: gold, box: [5, -0.3, -0.1, 25, -0.1, 0.1]}"},
       "other than with an end"},
      {{"bodies.plate={material: gold, box: [-5, -9, -2.5, 35, 19, -0.5]}"}, "too thick"},
      {{"terminals.c={at: [5, 0, 0.1]}"}, "neither"},
      {{"boundary=electric"}, "not open"},
      {{"physics=full-wave"}, "full wave"},
  };
  for (const auto& [overrides, cause] : cases) check_says(reason(tee, overrides), "", cause);
  CHECK_THROWS_WITH(as_bars(tee, {"terminals.c={body: stub}"}), doctest::Contains("method: fem"));
}

TEST_CASE("flat metal that bars would miss is solved as layers, and thick metal draws a warning") {
  const Overrides plate{"bodies.plate={material: gold, box: [-5, -9, -0.7, 35, 19, -0.5]}"};
  CHECK(reason(tee, plate) == "suited");
  CHECK(as_bars(tee, plate).statistics.count("triangles") > 0);
  // The bar runs along this layer's side, where the two could not be joined.
  const Overrides wide{"bodies.stub.trace.width=4"};
  check_says(reason(tee, wide), "", "other than with an end");
  CHECK(as_bars(tee, wide).warnings.at(0).find("method: fem") != std::string::npos);
  const std::string block = R"(units: mm
physics: mqs
frequencies: [1e3]
bodies: {block: {material: copper, box: [0, 0, 0, 4, 3, 2]}}
terminals: {a: {at: [0, 1, 1]}, b: {at: [2, 1, 2], radius: 0.5}}
)";
  check_says(reason(block, {}), "", "would miss");
  CHECK(as_bars(block).warnings.at(0).find("method: fem") != std::string::npos);
}
