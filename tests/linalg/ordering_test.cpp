#include "linalg/ordering/ordering.h"

#include <doctest/doctest.h>
#include <omp.h>

#include <algorithm>
#include <csignal>
#include <ctime>
#include <random>

#include "linalg/ordering/minimum_cut.h"

using namespace stray;

namespace {

/// A grid of `length` × 20 nodes. Links are cheap across the column `waist`.
Graph strip(int length, int waist) {
  std::vector<Link> links;
  for (int node = 0; node < 20 * length; ++node) {
    if (node % 20 > 0) links.push_back({node - 1, node, 3});
    if (node >= 20) links.push_back({node - 20, node, node / 20 == waist ? 2 : 3});
  }
  return Graph::of(20 * length, links);
}

}  // namespace

TEST_CASE("a ragged cut moves to the waist, unless that leaves a side too small") {
  const Graph graph = strip(60, 20);
  std::mt19937 random(1);
  Sides ragged(graph.size());
  for (int node = 0; node < graph.size(); ++node) ragged[node] = node / 20 > 27 + random() % 5;
  const Sides at_waist = cheapest_cut_near(graph, ragged, 200);
  CHECK(graph.cost_of(at_waist) == 2 * 20);
  CHECK(std::ranges::count(at_waist, 0) == 400);
  const Sides even = cheapest_cut_near(graph, ragged, 480);
  CHECK(graph.cost_of(even) == 3 * 20);
  CHECK(std::ranges::count(even, 0) >= 480);
}

TEST_CASE("a dissection starts at the waist, and is the same each time") {
  const std::vector<Path> paths = nested_dissection(strip(400, 170));
  for (int node = 0; node < 20 * 400; node += 7)
    CHECK((paths[node] >> 63 == paths[0] >> 63) == (node / 20 < 170));
  CHECK(paths == nested_dissection(strip(400, 170)));
}

TEST_CASE("a request to terminate is not lost in METIS") {
  // Other tests may have left more threads than this one uses.
  omp_pause_resource_all(omp_pause_soft);
  static volatile std::sig_atomic_t arrived = 0;
  sigevent request{};
  request.sigev_notify = SIGEV_SIGNAL;
  request.sigev_signo = SIGTERM;
  timer_t timer{};
  REQUIRE(timer_create(CLOCK_MONOTONIC, &request, &timer) == 0);
  const Graph graph = strip(400, 170);
  for (long milliseconds = 1; milliseconds < 12; ++milliseconds) {
    arrived = 0;
    const auto before = std::signal(SIGTERM, [](int) { arrived = 1; });
    itimerspec wait{.it_value = {0, milliseconds * 1'000'000}};
    timer_settime(timer, 0, &wait, nullptr);
    while (wait.it_value.tv_nsec > 0) {
      nested_dissection(graph);
      timer_gettime(timer, &wait);
    }
    nested_dissection(graph);
    CHECK(arrived == 1);
    std::signal(SIGTERM, before);
  }
  timer_delete(timer);
}
