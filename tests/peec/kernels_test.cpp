#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/quadrature/tanh_sinh.hpp>
#include <random>

#include "helpers/near.h"
#include "peec/kernels/aligned_bricks.h"
#include "peec/kernels/filament_kernel.h"
#include "peec/operators/kernel_matrix.h"

using namespace stray;
using namespace stray::peec;
using stray::testing::near;

namespace {

double coupling(const Filament& a, const Filament& b, NearRule rule = NearRule::gauss) {
  double value = 0;
  PartialInductances({a, b}, rule)
      .fill({0, 1}, {1, 1}, PartialInductances::Weight::none, &value, 1);
  return value;
}

Filament along_x(const Point& center, const Point& half) {
  return {center, {1, 0, 0}, {0, 1, 0}, half};
}

/// Gauss points in all six coordinates, which serves for filaments that are apart.
double by_quadrature(const Filament& a, const Filament& b) {
  const auto points = [](const Filament& f) {
    using Rule = boost::math::quadrature::gauss<double, 4>;
    std::vector<std::pair<double, double>> rule;
    for (size_t k = 0; k < 2; ++k) {
      for (const double sign : {-1, 1})
        rule.emplace_back(sign * Rule::abscissa()[k], Rule::weights()[k] / 2);
    }
    std::vector<std::pair<Point, double>> all;
    for (int piece = 0; piece < 6; ++piece) {
      for (const auto& [s, i] : rule) {
        for (const auto& [u, j] : rule) {
          for (const auto& [v, k] : rule)
            all.emplace_back(f.end((2 * piece + 1 + s) / 6 - 1) + u * f.half[1] * f.across +
                                 v * f.half[2] * f.up(),
                             i * j * k * f.half[0] / 3);
        }
      }
    }
    return all;
  };
  double sum = 0;
  const auto of_b = points(b);
  for (const auto& [p, i] : points(a)) {
    for (const auto& [q, j] : of_b) sum += i * j / norm(p - q);
  }
  return sum;
}

Point random_direction(std::mt19937& random) {
  std::normal_distribution<double> normal;
  return unit({normal(random), normal(random), normal(random)});
}

}  // namespace

TEST_CASE("a cube and a square have their known means") {
  const Filament cube = along_x({}, {0.5, 0.5, 0.5});
  CHECK(coupling(cube, cube) == near(1.8823126444, 1e-9));
  CHECK(std::exp(mean_log_distance({0, 0}, {0.5, 0.5}, {0.5, 0.5})) == near(0.447049156, 1e-8));
}

TEST_CASE("long thin bricks lose no digits") {
  // Rosa's series, with the geometric and the arithmetic mean distance of a square.
  for (const double length : {1e2, 1e4, 1e7}) {
    const Filament bar = along_x({}, {length / 2, 0.5, 0.5});
    CHECK(coupling(bar, bar) ==
          near(2 * length * (std::log(2 * length / 0.447049156) - 1) + 2 * 0.5214054, 1e-5));
  }
  // A tape: the mean over two strips of the coupling of two lines.
  for (const double length : {0.01, 1.0, 1e3}) {
    const double exact = boost::math::quadrature::tanh_sinh<double>().integrate(
        [&](double d) {
          return 4 * (1 - d) * (length * std::asinh(length / d) - std::hypot(length, d) + d);
        },
        0.0, 1.0);
    const Filament tape = along_x({}, {length / 2, 0.5, 5e-8});
    CHECK(coupling(tape, tape) == near(exact, 5e-4));
  }
}

TEST_CASE("a brick's coupling is the sum of its pieces', whichever rule each takes") {
  const Filament whole = along_x({}, {20, 2, 0.1}),
                 other = along_x({3, 0.4, 0.3}, {1.5, 0.2, 0.05});
  double sum = 0;
  for (int i = 0; i < 25; ++i) {
    for (int j = 0; j < 10; ++j)
      sum += coupling(along_x({1.6 * i - 19.2, 0.4 * j - 1.8, 0}, {0.8, 0.2, 0.1}), other) / 10;
  }
  CHECK(sum == near(coupling(whole, other), 5e-5));
}

TEST_CASE("filaments at any angle and distance meet a quadrature") {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform;
  for (int trial = 0; trial < 120; ++trial) {
    const auto make = [&](const Point& center, const Point& along) {
      return Filament{
          center,
          along,
          unit(cross(along, random_direction(random))),
          {0.3 + uniform(random), 0.02 + 0.2 * uniform(random), 0.02 + 0.1 * uniform(random)}};
    };
    const Filament a = make({}, random_direction(random));
    // A third of them nearly parallel, down to the least angle that counts.
    const double turn = trial % 3 == 0 ? std::pow(10, -7 * uniform(random)) : 10;
    const Filament b = make(std::pow(40, uniform(random)) * random_direction(random),
                            unit(a.along + turn * random_direction(random)));
    const double distance =
        distance_between(a.center, a.half[0] * a.along, b.center, b.half[0] * b.along);
    if (distance < 0.6) continue;
    CAPTURE(trial);
    CHECK(coupling(a, b) == near(by_quadrature(a, b), distance < 2 ? 1e-3 : 1e-4));
    CHECK(coupling(b, a) == near(coupling(a, b), 1e-6));
  }
}

TEST_CASE("a slight bend couples as a straight joint does") {
  const Filament first = along_x({-2, 0, 0}, {2, 0.5, 0.2});
  const Point along = unit({1, 1e-3, 0});
  CHECK(coupling(first, {2 * along, along, level_direction(along), first.half}) ==
        near(coupling(first, along_x({2, 0, 0}, first.half)), 3e-3));
}

TEST_CASE("the compressed matrix multiplies as the dense one does, in less memory") {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> uniform;
  std::vector<Filament> filaments;
  for (int k = 0; k < 4000; ++k) {
    const Point along = k % 3 == 0   ? random_direction(random)
                        : k % 3 == 1 ? Point{1, 0, 0}
                                     : Point{0, -1, 0};
    filaments.push_back({{300 * uniform(random), 30 * uniform(random), uniform(random)},
                         along,
                         level_direction(along),
                         {k % 500 == 1 ? 60 : 0.2 + uniform(random), 0.05, 0.02}});
  }
  const int n = static_cast<int>(filaments.size());
  REQUIRE(n > KernelMatrix::dense_limit);
  Block x(n, 2), dense(n, n);
  for (double& entry : x.reshaped()) entry = uniform(random) - 0.5;
  for (const auto weight : {PartialInductances::Weight::cosine, PartialInductances::Weight::none}) {
    PartialInductances(filaments, NearRule::gauss).fill({0, n}, {0, n}, weight, dense.data(), n);
    // It is built as another MPI rank would build it.
    const std::string bytes = FilamentKernel(filaments, NearRule::gauss, weight).serialised();
    const KernelMatrix compressed(FilamentKernel::deserialised(bytes));
    const Block wanted = dense * x;
    CHECK((compressed.times(x) - wanted).norm() < 1e-5 * wanted.norm());
    CHECK(compressed.bytes() < 0.2 * 8 * n * n);
  }
}
