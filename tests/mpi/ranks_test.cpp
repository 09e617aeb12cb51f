#include <unistd.h>

#include <complex>

#include "helpers/workshop.h"

using namespace stray::testing;
using nlohmann::json;

namespace {

const std::string bars = R"(units: mm
parameters: {gap: 1}
bodies:
  one: {material: copper, box: [0, 0, 0, 12, 3, 1]}
  two: {material: brass, box: [1, 0, 1 + gap, 9, 2, 2 + gap]}
terminals:
  a: {at: [0, 1, 0.5]}
  b: {at: [12, 1, 0.5]}
  c: {at: [1, 1, 1.5 + gap]}
  d: {at: [9, 1, 1.5 + gap]}
frequencies: [1e3, 1e6, 1e9]
sweep: {gap: [1, 2, 3]}
)";

const std::string on_two_ranks =
    std::string("mpirun --oversubscribe -n 2 ") + (geteuid() == 0 ? "--allow-run-as-root " : "");

}  // namespace

TEST_CASE("two ranks give the serial result, and each holds only its share of the factor") {
  const Desk desk;
  desk.write("m.yaml", bars);
  for (const std::string solver : {"reduced", "direct"}) {
    CAPTURE(solver);
    const std::string extract =
        "stray extract m.yaml --threads 1 --set method=fem --set accuracy=3% --set solver=" +
        solver;
    succeed(desk, extract + " -o one");
    succeed(desk, on_two_ranks + extract + " -o two");
    const json one = read_json(desk, "one/m.json"), two = read_json(desk, "two/m.json");
    for (int k = 0; k < 3; ++k) {
      for (int entry = 0; entry < 4; ++entry) {
        const auto z = [&](const json& result, int i, int j) {
          return std::complex<double>(result["z_real"][k][i][j], result["z_imag"][k][i][j]);
        };
        CHECK(std::abs(z(two, entry / 2, entry % 2) - z(one, entry / 2, entry % 2)) <
              1e-8 * std::abs(z(one, 0, 0)));
      }
    }
    CHECK(two["factors"]["largest_share_bytes"].get<double>() <
          0.8 * one["factors"]["largest_share_bytes"].get<double>());
  }
}

TEST_CASE("two ranks each hold a share of the matrix of couplings") {
  const Desk desk;
  desk.write(
      "m.inp",
      "t\n.units mm\nG1 x1=0 y1=0 z1=0 x2=40 y2=0 z2=0 x3=40 y3=40 z3=0 thick=0.1 seg1=40 seg2=40\n"
      "+ na (5,5,0) nb (30,20,0)\n.external na nb\n.freq fmin=1e6 fmax=1e6\n.end\n");
  const std::string extract = "stray extract m.inp --threads 1 --set filaments=given";
  succeed(desk, extract + " -o one");
  succeed(desk, on_two_ranks + extract + " -o two");
  const json one = read_json(desk, "one/m.json"), two = read_json(desk, "two/m.json");
  for (const char* part : {"z_real", "z_imag"})
    CHECK(std::abs(two[part][0][0][0].get<double>() / one[part][0][0][0].get<double>() - 1) < 1e-7);
  CHECK(two["factors"]["matrix_bytes"].get<double>() <
        0.6 * one["factors"]["matrix_bytes"].get<double>());
}

TEST_CASE("two ranks each hold a share of the matrix of surface triangles") {
  const Desk desk;
  desk.write("m.yaml", bars);
  const std::string extract = "stray extract m.yaml --threads 1 --set method=surface";
  succeed(desk, extract + " -o one");
  succeed(desk, on_two_ranks + extract + " -o two");
  const json one = read_json(desk, "one/m.json"), two = read_json(desk, "two/m.json");
  CHECK(std::abs(two["l_pec"][0][0].get<double>() / one["l_pec"][0][0].get<double>() - 1) < 1e-3);
  CHECK(two["factors"]["matrix_bytes"].get<double>() <
        0.6 * one["factors"]["matrix_bytes"].get<double>());
}

TEST_CASE("a library's points are spread over the ranks") {
  const Desk desk;
  desk.write("m.yaml", bars);
  succeed(desk, "stray library m.yaml -o one" + roughly);
  CHECK(contains(succeed(desk, on_two_ranks + "stray library m.yaml -o two" + roughly).out,
                 "3 solved, 0 unchanged"));
  CHECK(desk.read("two/library.lib") == desk.read("one/library.lib"));
}

TEST_CASE("a fault in the model ends all ranks with status 2") {
  const Desk desk;
  desk.write("m.yaml", bars);
  CHECK(desk.shell(on_two_ranks + "stray extract m.yaml --set physics=magic").status == 2);
}

TEST_CASE("a point that fails on another rank is reported once, and loses no other") {
  const Desk desk;
  desk.write("m.yaml", bars);
  const Outcome outcome = desk.shell(on_two_ranks + "stray library m.yaml -o out" + roughly +
                                     " --set 'sweep.gap=[1, -1, 2]'");
  CHECK(outcome.status == 2);
  CHECK(contains(outcome.out, "2 solved, 0 unchanged, 1 failed"));
  CHECK(outcome.err.find(" failed: ") == outcome.err.rfind(" failed: "));
  CHECK(contains(desk.read("out/library.csv"), "terminal"));
}
