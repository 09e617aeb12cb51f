#include <doctest/doctest.h>

#include <random>

#include "core/vector_fitting.h"
#include "helpers/near.h"

using namespace stray::fitting;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using stray::testing::near;

TEST_CASE("relocation finds the poles of rational responses, with any weights") {
  const Poles truth{{-3e3, 0}, {-2e4, 5e6}, {-4e7, 9e8}};
  Responses responses{VectorXd(80), Eigen::MatrixXcd(80, 2), MatrixXd::Ones(160, 1)};
  for (int k = 0; k < 80; ++k) {
    const std::complex<double> s(0, responses.omega(k) = 1e2 * std::pow(10, k / 10.0));
    const auto pair = [&](int n) {
      return std::norm(truth[n]) / (s - truth[n]) / (s - conj(truth[n]));
    };
    responses.values(k, 0) = 3e3 / (s - truth[0]) + pair(1) + 1e-9 * s;
    responses.values(k, 1) = pair(1) - pair(2) + 2.0;
  }
  SUBCASE("shared") {}
  SUBCASE("relative") {
    responses.weights = responses.values.cwiseAbs().cwiseInverse().replicate(2, 1);
  }
  const Terms terms{true, true};
  Poles poles = starting_poles(responses.omega, 5);
  for (int step = 0; step < 5; ++step) poles = relocate(responses, poles, terms);
  REQUIRE(poles.size() == 3);
  for (int k = 0; k < 3; ++k) CHECK(std::abs(poles[k] / truth[k] - 1.0) < 1e-9);
  const MatrixXd coefficients = PoleFit(responses, poles, terms).coefficients;
  CHECK(coefficients(0, 0) == near(3e3));
  CHECK(coefficients(5, 1) == near(2));
  CHECK(coefficients(6, 0) * 1e9 == near(1));
}
