#include "input/fasthenry/import.h"

#include "helpers/near.h"
#include "input/models.h"
#include "problem/solids/fuse.h"

using namespace stray;
using namespace stray::testing;

namespace {

/// `lines` start on line 4.
std::string deck(const std::string& lines) {
  return "title\n.units mm\n.default y=0 z=0 w=1 h=0.5\n" + lines + "\n.end\n";
}

const std::string strip = "N1 x=0\nN2 x=20\nE1 N1 N2\n.external N1 N2";
const std::string plane =
    "G1 x1=0 y1=0 z1=0 x2=40 y2=0 z2=0 x3=40 y3=30 z3=0 thick=0.2 seg1=40 seg2=30\n";

Problem imported(const std::string& lines) {
  return solids::fused(parse_model(deck(lines), "m.inp"));
}

std::string refusal_as_solids(const std::string& lines) {
  try {
    imported(lines);
    return "accepted";
  } catch (const InputError& error) {
    return error.what();
  }
}

void check_near(const Point& metres, const Point& millimetres) {
  for (int k = 0; k < 3; ++k) CHECK(std::abs(1e3 * metres[k] - millimetres[k]) < 1e-9);
}

const FaceAt& face_of(const Problem& model, int terminal) {
  return std::get<FaceAt>(model.terminals.at(terminal).faces);
}

}  // namespace

TEST_CASE("a segment is a copper brick with a terminal on each end") {
  const Problem model = imported(strip);
  CHECK(model.physics == Physics::mqs);
  CHECK(model.warnings.empty());
  CHECK(model.bodies[0].material.name == "copper");
  CHECK(model.bodies[0].place == "m.inp:6");
  check_near(std::get<Box>(model.bodies[0].shape).low, {0, -0.5, -0.25});
  check_near(face_of(model, 1).point, {20, 0, 0});
  CHECK(!face_of(model, 1).radius);
}

TEST_CASE("the width lies level, along x on an upright segment, or as wx, wy and wz say") {
  const auto corner = [](const std::string& lines) {
    return std::get<Box>(imported("N1 x=0\n" + lines).bodies[0].shape).high;
  };
  check_near(corner("N2 x=0 y=9\nE1 N1 N2"), {0.5, 9, 0.25});
  check_near(corner("N2 x=0 z=9\nE1 N1 N2"), {0.5, 0.25, 9});
  check_near(corner("N2 x=9\nE1 N1 N2 wx=0 wy=0 wz=2"), {9, 0.25, 0.5});
}

TEST_CASE("units and defaults count from their line on") {
  const Problem model = imported(
      "N1 x=0\n.default rho=2e-5\n.units in\nN2 x=1\nE1 N1 N2\n"
      "N3 x=2\nE2 N2 N3 sigma=254e3 w=0.1\n.external N1 N3");
  check_near(std::get<Box>(model.bodies[0].shape).high, {25.4, 0.5, 0.25});
  check_near(std::get<Box>(model.bodies[1].shape).high, {50.8, 1.27, 0.25});
  CHECK(model.bodies[0].material.conductivity == near(5e7));
  CHECK(model.bodies[1].material.conductivity == near(1e7));
  const Problem mils = parse_model(replaced(deck(strip), " mm", " millimeters"), "m.inp");
  CHECK(mils.unit == 25.4e-6);
  check_says(mils.warnings.at(0), "m.inp:2: ", "mils");
}

TEST_CASE("the layout of the lines changes nothing") {
  const std::string clean =
      deck("N1 x=0\nN2 x=20\nE1 N1 N2 h=0.035\n.external N1 N2\n.freq fmin=1e6 fmax=1e6");
  const std::pair<std::string, std::string> spellings[] = {
      {"=", " = "},       {" h=0.035", "\n* a comment\n\n+h=0.035"},
      {"N1", "n1"},       {".external", "  .EXT"},
      {"0.035", "35 um"}, {"0.035", "35µm * one ounce"},
      {"1e6", "1MHz"},    {"1e6", "1 meg"},
      {" ", "\t"},        {".end", ".end\nanything"}};
  for (const auto& spelling : spellings) {
    CAPTURE(spelling.second);
    CHECK(meaning(replaced(clean, spelling.first, spelling.second), "m.inp") ==
          meaning(clean, "m.inp"));
  }
}

TEST_CASE("the frequencies are FastHenry's") {
  const auto frequencies = [](const std::string& range) {
    return imported(strip + "\n.freq " + range).frequencies;
  };
  CHECK(frequencies("fmin=1e3 fmax=5e5") == std::vector{1e3, 1e4, 1e5});
  CHECK(frequencies("fmin=1 fmax=1e4 ndec=0.5") == std::vector{1.0, 1e2, 1e4});
  CHECK(frequencies("fmin=1e3 fmax=1e9 ndec=5").size() == 31);
  CHECK(frequencies("fmin=1e3 fmax=2e4 ndec=3").size() == 4);
  CHECK(frequencies("fmin=0 fmax=1e6") == std::vector{0.0});
}

TEST_CASE("ports keep the file's order, sense and names") {
  const Problem model = imported(
      "N1 x=0\nN2 x=9\nN3 x=20\nE1 N1 N2\nE1 N2 N3 w=2\n"
      ".external N3 N1 z\n.external N1 N2\n.external N2 N3 z");
  CHECK(model.bodies[1].name == "e1_2");
  std::string ports;
  for (const Port& port : model.ports)
    ports += port.name + model.terminals[port.from].name + model.terminals[port.to].name + " ";
  CHECK(ports == "zn3n1 p2n1n2 z_2n2n3 ");
  CHECK(face_of(model, 2).radius);
}

TEST_CASE("segments end to end are one trace, also across an .equiv in one place") {
  const Problem model = imported(
      "N1 x=0\nN2 x=9\nN3 x=9\nN4 x=9 y=5\nN5 x=0 y=8\n"
      "E2 N4 N3\nE1 N1 N2\nE3 N4 N5\n.equiv N2 N3 Nalias\n.equiv Nout N5\n.external N1 Nout");
  REQUIRE(model.bodies.size() == 1);
  CHECK(std::get<Trace>(model.bodies[0].shape).path.size() == 4);
  CHECK(model.connections.empty());
  CHECK(model.warnings.empty());
  CHECK(model.terminals[1].name == "nout");
}

TEST_CASE("an .equiv over a distance is an ideal short") {
  const Problem model = imported(
      "N1 x=0\nN2 x=9\nN3 x=0 y=3\nN4 x=9 y=3\nE1 N1 N2\nE2 N3 N4\n.equiv N2 N4\n.external N1 N3");
  CHECK(model.connections.at(0).terminals == std::vector{2, 3});
  CHECK(model.connections[0].place == "m.inp:10");
  CHECK(!model.terminals[1].is_inside);
  CHECK(model.terminals[2].is_inside);
}

TEST_CASE("an ideal short has no pins, however many there are") {
  const auto ladder = [](int rungs) {
    std::string lines = "N0 x=0\nN1 x=9\nE0 N0 N1\n.external N0 N1\n";
    for (int k = 1; k <= rungs; ++k)
      lines += replaced("Na# x=0 y=#0\nNb# x=9 y=#0\nE# Na# Nb#\n.equiv Na# N0\n", "#",
                        std::to_string(k));
    return parse_model(deck(lines), "m.inp");
  };
  for (const int rungs : {1, 15, 16}) {
    CHECK(ladder(rungs).terminals.size() == 2);
    CHECK(ladder(rungs).network.joints.size() == rungs);
  }
}

TEST_CASE("ports on one node of a plane's grid share a terminal") {
  for (const std::string& grid : {plane, replaced(plane, "seg1=40 seg2=30", "file=none")}) {
    const std::string nodes = grid + "+ na (0,0,0) nb (40,30,0) nc (39.9,30,0) nd (0,30,0)\n";
    const Problem model = parse_model(deck(nodes + ".external na nb\n.external nd nc"), "m.inp");
    CHECK(model.terminals.size() == 3);
    CHECK(model.ports.at(1).to == model.ports.at(0).to);
    check_says(model.warnings.at(0), "m.inp:7: ", "one pin, \"nb\", for both");
    check_says(refusal(deck(nodes + ".external nb nc"), "m.inp"), "m.inp:6: ", "shorts them");
  }
}

TEST_CASE("a plane's nodes and holes lie on its grid") {
  const Problem model = imported(plane +
                                 "+ relx=1 nin (4.2,5.4,7) nout ( 39, 15 )\n"
                                 "+ hole point (9,10,0) hole rect (19,5,0,22.2,6,0)\n"
                                 "+ hole circle (29,20,0,3)\n.external nin nout");
  CHECK(model.warnings.empty());
  const Body& body = model.bodies.at(0);
  check_near(std::get<Box>(body.shape).high, {40, 30, 0.1});
  check_near(std::get<Box>(body.holes.at(0)).low, {9.5, 9.5, -0.2});
  check_near(std::get<Box>(body.holes.at(1)).high, {23.5, 6.5, 0.2});
  check_near(std::get<Cylinder>(body.holes.at(2)).to, {30, 20, 0.2});
  check_near(face_of(model, 0).point, {5, 5, 0.1});
  check_near(face_of(model, 1).point, {40, 15, 0});
}

TEST_CASE("all the nodes of a plane's edge are one terminal") {
  const Problem model = imported(
      "G1 x1=0 y1=0 z1=0 x2=20 y2=0 z2=0 x3=20 y3=2 z3=0 thick=0.5 seg1=10 seg2=2\n"
      "+ na (0,0,0) nb (0,1,0) nc (0,2,0) nd (20,1,0)\n.equiv na nb nc\n.external nb nd");
  CHECK(model.terminals.size() == 2);
  CHECK(!face_of(model, 0).radius);
  check_says(model.warnings.at(0), "m.inp:4: ", "50 % wider");
}

TEST_CASE("a meshed plane has its openings") {
  const Problem model = imported(
      "G1 x1=0 y1=0 z1=0 x2=8 y2=0 z2=0 x3=8 y3=6 z3=0 thick=0.1 seg1=4 seg2=2 segwid1=1 "
      "segwid2=0.5");
  CHECK(model.bodies[0].holes.size() == 8);
  check_near(std::get<Box>(model.bodies[0].holes[0]).low, {0.25, 0.5, -0.1});
}

TEST_CASE("a via fuses with the plane that it is joined to, and may pass through a hole") {
  const std::string via = "N1 x=10 y=10 z=-3\nN2 x=10 y=10 z=3\nE1 N1 N2\n.external N1 N2";
  CHECK(imported(plane + "+ hole circle (10,10,0,1)\n" + via).warnings.empty());
  check_says(refusal_as_solids(plane + "+ hole circle (10,10,0,0.52)\n" + via),
             "m.inp:8: ", "touches plane \"g1\" of line 4");
  const Problem joined = imported(
      plane + "+ nv (10,10,0) nfar (30,10,0)\n" +
      replaced(replaced(via, "z=-3", "z=0"), ".external N1", ".equiv N1 nv\n.external nfar"));
  CHECK(joined.warnings.empty());
  CHECK(joined.terminals.size() == 2);
}

TEST_CASE("solids that would open a new path are named by line") {
  const auto warning = [](const std::string& lines) { return imported(lines).warnings.at(0); };
  check_says(warning(strip + "\nE2 N1 N2"), "m.inp:8: ", "counts once");
  check_says(
      warning(strip + "\nN3 x=20 y=9\nN4 x=10 y=9\nN5 x=10 y=-5\nE2 N2 N3\nE3 N3 N4\nE4 N4 N5"),
      "m.inp:13: ", "touches segment \"e1\" of line 6");
  // About a tight bend, the second neighbours overlap too.
  CHECK(imported("N1 x=0\nN2 x=9\nN3 x=9.2 y=0.2\nN4 x=9.2 y=9\nE1 N1 N2\nE2 N2 N3\nE3 N3 "
                 "N4\n.external N1 N4")
            .warnings.empty());
}

TEST_CASE("what cannot be a solid model is refused by line") {
  const std::tuple<std::string, int, std::string> cases[] = {
      {strip + "\nN3 x=20\nN4 x=30\nE2 N3 N4", 10, "would short two conductors"},
      {strip + "\nN3 x=5 y=-5\nN4 x=9 y=5\nE2 N3 N4", 10, "touches segment \"e1\" of line 6"},
      {"N1 x=0\nN2 x=9\nN3 x=9 y=9\nN4 x=0 y=0.01\nE1 N1 N2\nE2 N2 N3\nE3 N3 N4\n.external N1 N4",
       10, "would short the port \"p1\""},
      {strip + "\n.equiv N1 N2", 7, "shorts them"},
      {strip + "\nN3 x=50\n.external N1 N3", 9, "no segment or plane reaches"},
      {strip + "\nN1 x=1", 8, "defined on line 4"},
      {strip + "\nE2 N1 N7", 8, "no node \"n7\""},
      {strip + "\nE2 N1 N1", 8, "no length"},
      {strip + "\nE2 N1 N2\n+ w=0,5", 9, "decimal comma"},
      {strip + "\nE2 N1 N2 w=1 W=2", 8, "given twice"},
      {strip + "\nE2 N1 N2 w=-1", 8, "not above zero"},
      {strip + "\nE2 N1 N2 wx=1 wy=0 wz=0", 8, "no direction across"},
      {strip + "\nE2 N1 N2 lambda=1", 8, "superconductors"},
      {strip + "\nE2 N1 N2 sigm=1", 8, "Did you mean \"sigma\"?"},
      {strip + "\nE2 N1 N2 rho=0", 8, "S/m"},
      {strip + "\nR1 N1 N2 5", 8, "is not a FastHenry statement"},
      {strip + "\n.units nm", 8, "unknown unit"},
      {"N1 y=1", 4, "`x` is missing"},
      {plane + "+ file=none", 5, "either file= or"},
      {plane + "+ contact point (1,1,0,1,1)", 5, "non-uniform"},
      {plane + "+ n1 (1,1", 5, "not closed"},
      {plane + "+ hole user1 (1,2)", 5, "not supported"},
      {plane + "+ n1 (1,5,2,5,0)", 5, "not a list of 3"},
      {plane + "+ n1 (1,1,0)\nN2 x=0\nE1 N2 N1", 7, "cannot end on"},
      {plane + "+ hole point (5,5,0)\n+ n1 (5,5,0) n2 (9,9,0)\n.external n1 n2", 6, "in a hole"},
      {replaced(plane, "x3=40", "x3=0"), 4, "right angle"},
      {"", 1, "no segment and no plane"},
  };
  for (const auto& [lines, line, cause] : cases)
    check_says(refusal_as_solids(lines), "m.inp:" + std::to_string(line) + ": ", cause);
}

TEST_CASE("a dropped first line and a missing end are pointed out") {
  const Problem model = parse_model(".units mm\n.default y=0 z=0 w=1 h=1\n" + strip, "m.inp");
  CHECK(model.unit == 1);
  check_says(model.warnings.at(0), "m.inp:1: ", "title");
  check_says(model.warnings.at(1), "m.inp:6: ", "no `.end`");
}

TEST_CASE("the YAML of an import is the same model") {
  const std::string text = deck(plane +
                                "+ nin (4,5,0) nv (20,9,0) hole circle (29,20,0,3) sigma=3e4\n"
                                "N1 x=4 y=5 z=2\nN2 x=20 y=9 z=2\nE1 N1 N2\n.equiv N2 nv\n"
                                ".external N1 nin\n.freq fmin=1 fmax=1e3");
  std::vector<std::string> warnings;
  CHECK(meaning(yaml_text(import_fasthenry(text, "m.inp", warnings))) == meaning(text, "m.inp"));
}
