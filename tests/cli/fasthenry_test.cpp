#include <cmath>
#include <numbers>

#include "helpers/manual.h"
#include "helpers/near.h"
#include "helpers/workshop.h"

using namespace stray::testing;
using nlohmann::json;

namespace {

json solved(const std::string& deck, const std::string& method = "auto") {
  const Desk desk;
  desk.write("m.inp", deck);
  succeed(desk, "stray extract m.inp -o out --set 'frequencies=[1]' --set method=" + method +
                    roughly + " --set mesh.adapt=false");
  return read_json(desk, "out/m.json");
}

}  // namespace

TEST_CASE("an .equiv closes a loop, and a port's sense sets the sign of its mutual terms") {
  const json result = solved(
      "pair\n.units mm\n.default z=0 w=1 h=1\nN1 x=0 y=0\nN2 x=8 y=0\nN3 x=0 y=3\nN4 x=8 y=3\n"
      "E1 N1 N2\nE2 N3 N4 sigma=2.9e4\n.equiv N2 N4\n.external N1 N3 loop\n.external N2 N1 "
      "back\n.end\n");
  CHECK(result["ports"][0]["name"] == "loop");
  CHECK(result["r_dc"][0][0].get<double>() * 5.8e4 == near(24, 1e-4));
  CHECK(result["r_dc"][0][1].get<double>() * 5.8e4 == near(-8, 1e-4));
}

TEST_CASE("an .equiv across a gap is inside the subcircuit, with either engine") {
  for (const std::string method : {"integral", "fem"}) {
    CAPTURE(method);
    const Desk desk;
    desk.write(
        "m.inp",
        "pair\n.units mm\n.default z=0 w=1 h=1\nN1 x=0 y=0\nN2 x=8 y=0\nN3 x=0 y=3\nN4 x=8 y=3\nE1 "
        "N1 N2\nE2 N3 N4\n.equiv N2 N4\n.external N1 N3\n.freq fmin=1 fmax=1e3\n.end\n");
    succeed(desk, "stray extract m.inp -o out --set accuracy=20% --set method=" + method);
    CHECK(read_json(desk, "out/m.json")["terminals"].size() == 2);
    CHECK(contains(desk.read("out/m_bench.cir"), "from n1 to n3"));
    for (const std::string name : {"m", "m_lumped"}) {
      desk.write("dc.cir", "dc\n.include out/" + name + ".lib\nI1 0 a 1\nX1 a 0 0 " + name +
                               "\n.control\nop\nprint v(a)*5.8e4\nquit\n.endc\n.end\n");
      const std::string out = succeed(desk, "ngspice -b dc.cir").out;
      CHECK(std::stod(out.substr(out.find("e4 = ") + 5)) == near(16, 1e-3));
    }
  }
}

TEST_CASE("a tilted plane between two whole edges has the resistance of its plate, or its grid") {
  const std::string deck =
      "plate\n.units mm\nG1 x1=0 y1=0 z1=0 x2=6 y2=0 z2=8 x3=6 y3=2 z3=8 thick=0.5 seg1=5 seg2=1\n"
      "+ na (0,0,0) nb (0,2,0) nc (6,0,8) nd (6,2,8)\n.equiv na nb\n.equiv nc nd\n.external na "
      "nc\n.end\n";
  CHECK(solved(deck, "fem")["r_dc"][0][0].get<double>() * 5.8e4 == near(10, 1e-4));
  // A grid of one cell overhangs by half of it on each side.
  CHECK(solved(deck)["r_dc"][0][0].get<double>() * 5.8e4 == near(5, 1e-9));
}

TEST_CASE("the manual's strap over a plane solves") {
  const json result = solved(manual_example("fasthenry", "inp"));
  CHECK(result["conductors"].size() == 1);
  // More than the strap and the via alone, and less than with a second strap as the way back.
  const double squares = result["r_dc"][0][0].get<double>() * 5.8e4 * 0.5;
  CHECK(squares > 7);
  CHECK(squares < 15);
}

TEST_CASE("FastHenry's sample files meet their references at the lowest frequency" *
          needs_shared()) {
  for (const std::string name : {"bar", "tee", "strap_pair", "five_pins"}) {
    CAPTURE(name);
    const Desk desk;
    const json wanted = read_json(desk, shared_folder / "reference" / (name + ".expected.json"));
    const double frequency = wanted["frequencies"][0], accuracy = 0.05;
    const Outcome outcome = desk.stray({"extract", shared_folder / "fasthenry" / (name + ".inp"),
                                        "-o", "out", "--threads", "1", "--set", "accuracy=5%",
                                        "--set", "frequencies=" + std::to_string(frequency)});
    REQUIRE(outcome.status == 0);
    const json got = read_json(desk, "out/" + name + ".json");
    const auto check = [&](const std::string& key, const json& matrix, double scale,
                           double allowed) {
      const json& reference = wanted[key][0];
      REQUIRE(matrix.size() == reference.size());
      for (size_t i = 0; i < matrix.size(); ++i) {
        for (size_t j = 0; j < matrix.size(); ++j) {
          const double size =
              std::sqrt(reference[i][i].get<double>() * reference[j][j].get<double>());
          CHECK(std::abs(scale * matrix[i][j].get<double>() - reference[i][j].get<double>()) /
                    size <
                allowed + wanted["uncertainty"][key].get<double>());
        }
      }
    };
    check("r", got["z_real"][0], 1, accuracy);
    check("l", got["z_imag"][0], 1 / (2 * std::numbers::pi * frequency), accuracy);
  }
}
