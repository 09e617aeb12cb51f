#include <numbers>
#include <random>

#include "helpers/near.h"
#include "surface/integrals/single_layer.h"

using namespace stray;
using namespace stray::surface;
using namespace stray::testing;
using namespace stray::vectors;

namespace {

constexpr double four_pi = 4 * std::numbers::pi;

/// The mean of 1/r between the points of a rectangle of a × b.
double rectangle_mean(double a, double b) {
  const double d = std::hypot(a, b);
  return 2 / a * std::asinh(a / b) + 2 / b * std::asinh(b / a) +
         2 * (a * a * a + b * b * b - d * d * d) / (3 * a * a * b * b);
}

/// A rectangle of a × b at a height, in `along` × `across` cells. The inner vertices are shifted at
/// random.
void add_sheet(double a, double b, double z, int along, int across, std::vector<Panel>& panels) {
  std::mt19937 random(panels.size());
  std::uniform_real_distribution<double> shift(-0.25, 0.25);
  std::vector<Point> grid;
  for (int i = 0; i <= along; ++i) {
    for (int j = 0; j <= across; ++j)
      grid.push_back({a * (i + (i % along > 0 ? shift(random) : 0)) / along,
                      b * (j + (j % across > 0 ? shift(random) : 0)) / across, z});
  }
  for (int i = 0; i < along; ++i) {
    for (int j = 0; j < across; ++j) {
      const auto at = [&](int di, int dj) { return grid[(i + di) * (across + 1) + j + dj]; };
      panels.push_back({at(0, 0), at(1, 0) - at(0, 0), at(1, 1) - at(0, 0), true});
      panels.push_back({at(0, 0), at(1, 1) - at(0, 0), at(0, 1) - at(0, 0), true});
    }
  }
}

Block areas_of(const std::vector<Panel>& panels) {
  Block areas(panels.size(), 1);
  for (int k = 0; const Panel& panel : panels) areas(k++, 0) = panel.area();
  return areas;
}

double energy_of(const SingleLayer& layer, const Block& sources) {
  return (sources.transpose() * layer.potentials(sources))(0, 0);
}

}  // namespace

TEST_CASE("a rectangle's triangles add up to its closed form, also where they are slivers") {
  for (const double width : {1.0, 0.05, 0.002}) {
    std::vector<Panel> panels;
    add_sheet(1, width, 0, 24, 20, panels);
    const SingleLayer layer(panels, static_cast<int>(panels.size()));
    CAPTURE(width);
    CHECK(four_pi * energy_of(layer, areas_of(panels) / width) ==
          near(rectangle_mean(1, width), 2e-4));
  }
}

TEST_CASE("close sheets on unlike meshes keep the small difference of their energies") {
  constexpr double gap = 0.002;
  std::vector<Panel> panels;
  add_sheet(1, 1, 0, 12, 12, panels);
  const auto lower = std::ssize(panels);
  add_sheet(1, 1, gap, 17, 9, panels);
  Block sources = areas_of(panels);
  sources.topRows(lower) *= -1;
  // Uniform sheets have the energy gap × area, less gap² × perimeter × ln(size / gap) / 2π.
  const double fringe = 4 * gap * std::log(1 / gap) / (2 * std::numbers::pi);
  CHECK(energy_of(SingleLayer(panels, static_cast<int>(panels.size())), sources) ==
        near(gap * (1 - fringe), 0.01));
}

TEST_CASE("a product may leave out the last triangles") {
  std::vector<Panel> panels;
  add_sheet(1, 1, 0, 15, 15, panels);
  const auto first = std::ssize(panels);
  add_sheet(1, 1, 0.1, 15, 15, panels);
  const SingleLayer layer(panels, static_cast<int>(first));
  Block sources = Block::Random(std::ssize(panels), 5);
  sources.bottomRows(sources.rows() - first).setZero();
  CHECK(layer.potentials(sources.topRows(first))
            .isApprox(layer.potentials(sources).topRows(first), 1e-5));
}

TEST_CASE("the energy does not change as all triangles turn, and falls as they spread") {
  std::vector<Panel> panels;
  add_sheet(1, 0.1, 0, 14, 10, panels);
  add_sheet(1, 0.1, 0.02, 9, 12, panels);
  const SingleLayer layer(panels, static_cast<int>(panels.size()));
  const Block sources = areas_of(panels);
  const auto rate = [&](const auto& velocity) {
    std::vector<Panel> velocities;
    for (const Panel& panel : panels)
      velocities.push_back({velocity(panel.origin), velocity(panel.u), velocity(panel.v), true});
    return 2 * (sources.transpose() * layer.half_rates(sources, velocities))(0, 0);
  };
  const double energy = energy_of(layer, sources);
  CHECK(rate([](const Point& x) { return x; }) == near(-energy, 0.01));
  CHECK(std::abs(rate([](const Point& x) { return cross({1, 2, 2}, x); })) < 0.003 * energy);
}

TEST_CASE("the probes read a small source's potential across each triangle") {
  std::vector<Panel> panels;
  SUBCASE("where it is close") {
    add_sheet(0.8, 0.8, 0, 2, 2, panels);
  }
  SUBCASE("where it is far") {
    add_sheet(1, 1, 0, 20, 20, panels);
  }
  const Point place{0.3, 0.4, 0.5};
  panels.push_back({place - Point{1e-4, 1e-4, 0}, {3e-4, 0, 0}, {0, 3e-4, 0}, true});
  const SingleLayer layer(panels, static_cast<int>(panels.size()));
  Block source = Block::Zero(std::ssize(panels), 1);
  source.bottomRows<1>().setOnes();
  const Block means = layer.potentials(source), moments = layer.first_moments(source),
              nodes = layer.at_nodes(source, std::vector(panels.size(), 0b100010));
  const auto exact = [&](const Point& x) { return 1 / (four_pi * norm(x - place)); };
  for (int t = 0; t + 1 < panels.size(); ++t) {
    const Panel& panel = panels[t];
    CHECK(means(t, 0) + nodes(6 * t + 1, 0) == near(exact(panel.at(1, 0)), 0.01));
    CHECK(means(t, 0) + nodes(6 * t + 5, 0) == near(exact(panel.at(0.5, 0)), 0.01));
    double moment = 0;
    for (const auto& [x, weight] : peec::conical_rule({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, true}, 5))
      moment += weight * (x[0] - 1.0 / 3) * exact(panel.at(x[0], x[1]));
    CHECK(std::abs(moments(2 * t, 0) - moment) < 3e-4 * means(t, 0));
  }
}
