#include <fmt/core.h>

#include "helpers/near.h"
#include "helpers/workshop.h"

using namespace stray::testing;

namespace {

const std::string bar = "SetFactory(\"OpenCASCADE\");\nBox(1) = {0, 0, 0, 6, 1, 1};\n";

const std::string model = R"(units: mm
physics: mqs
frequencies: [1]
geometry: bar.geo
bodies: {bar: {material: copper, solid: all}}
terminals: {a: {at: [0, 0.5, 0.5]}, b: {in_box: [2, -1, -1, 50, 2, 2]}}
)";

const std::string extract = "stray extract m.yaml -o out" + on_first_mesh;

/// Of the bar in the last result, in millimetres, from its resistance.
double length(const Desk& desk) {
  return read_json(desk, "out/m.json")["r_dc"][0][0].get<double>() * 5.8e4;
}

/// Extracts a bar of length `l`, where the script starts with `lines` and the model has l = 8.
Outcome with_parameter(const Desk& desk, const std::string& lines) {
  desk.write("bar.geo", lines + "\nSetFactory(\"OpenCASCADE\");\nBox(1) = {0, 0, 0, l, 1, 1};\n");
  desk.write("m.yaml", model + "parameters: {l: 8}\n");
  return desk.shell(extract);
}

}  // namespace

TEST_CASE("a script changes no file, however it tries") {
  for (const std::string line :
       {R"(Printf("lost") > "notes.txt";)", R"(Printf("lost") >> "notes.txt";)",
        R"(Printf("new") > "new.txt";)", R"(Save "part.brep";)", R"(Mesh 1; Save "part.msh";)",
        R"(Print "part.geo_unrolled";)", R"(Save "part.step";)", R"(DeleteFile "notes.txt";)",
        R"(RenameFile("notes.txt", "moved.txt");)", R"(CreateDir "folder";)",
        R"(General.LogFileName = "notes.txt";)", R"(Include "other.geo";)"}) {
    for (const std::string command : {"extract", "inspect"}) {
      CAPTURE(line);
      CAPTURE(command);
      const Desk desk;
      desk.write("in/bar.geo", bar + line + "\n");
      desk.write("in/other.geo", "Printf(\"lost\") > \"notes.txt\";\n");
      desk.write("in/m.yaml", model);
      for (const char* name : {"notes.txt", "part.brep", "part.msh", "part.step"})
        desk.write(std::string("in/") + name, "mine");
      const auto before = desk.files("in");
      const Outcome outcome =
          desk.shell(fmt::format("cd in && stray {} m.yaml -o ../out{}", command,
                                 command == "extract" ? on_first_mesh : ""));
      CHECK((outcome.status == 0 || outcome.status == 2));
      CHECK(desk.files("in") == before);
      CHECK_FALSE(exists(desk / "in/folder"));
    }
  }
}

TEST_CASE("a script that saves its work runs with a warning, and saves where the user trusts it") {
  const Desk desk;
  desk.write("bar.geo",
             "Printf(\"l = 6;\") > \"length.geo\";\nInclude \"length.geo\";\n"
             "SetFactory(\"OpenCASCADE\");\nBox(1) = {0, 0, 0, l, 1, 1};\n");
  desk.write("m.yaml", model);
  CHECK(contains(succeed(desk, extract).err, "is not saved: length.geo"));
  CHECK(length(desk) == near(6));
  CHECK_FALSE(exists(desk / "length.geo"));
  CHECK_FALSE(contains(succeed(desk, extract + " --allow-geo-commands").err, "is not saved"));
  CHECK(desk.read("length.geo") == "l = 6;\n");
}

TEST_CASE("an options file beside a geometry file is not read") {
  const Desk desk;
  desk.write("bar.geo", bar);
  succeed(desk, "gmsh bar.geo -3 -clmax 0.7 -o bar.msh");
  desk.write("outer.geo", "Merge \"bar.geo\";\n");
  desk.write("m.yaml", model);
  for (const std::string file : {"bar.geo", "bar.msh", "outer.geo"})
    desk.write(file + ".opt", "Printf(\"lost\") > \"notes.txt\";\nno such command;\n");
  for (const std::string file : {"bar.geo", "bar.msh", "outer.geo"}) {
    for (const std::string trust : {"", " --allow-geo-commands"}) {
      const std::string line = fmt::format("{} --set geometry={}{}", extract, file, trust);
      CAPTURE(line);
      CHECK_FALSE(contains(succeed(desk, line).err, "notes.txt"));
      CHECK(length(desk) == near(6));
      CHECK_FALSE(exists(desk / "notes.txt"));
    }
  }
}

TEST_CASE("a script runs a command only where the user allows it, whatever its name or place") {
  const Desk desk;
  const std::string call = "SystemCall \"touch " + (desk / "ran").string() + "\";\n";
  desk.write("bar.geo", bar + call);
  desk.write("bar.msh", bar + call);
  desk.write("outer.geo", "Include StrCat(\"bar\", \".geo\");\n");
  desk.write("m.yaml", model);
  for (const auto& [file, place] : {std::pair{"bar.geo", "bar.geo:3:"},
                                    {"bar.msh", "bar.msh:3:"},
                                    {"outer.geo", "bar.geo:3:"}}) {
    const Outcome outcome = desk.shell(extract + " --set geometry=" + file);
    CAPTURE(outcome.err);
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.err, place));
    CHECK(contains(outcome.err, "--allow-geo-commands"));
    CHECK_FALSE(exists(desk / "ran"));
  }
  succeed(desk, extract + " --allow-geo-commands");
  CHECK(length(desk) == near(6));
  CHECK(exists(desk / "ran"));
}

TEST_CASE("a script that never ends is stopped") {
  const Desk desk;
  desk.write("bar.geo", "For i In {0:1e15}\nx = i;\nEndFor\n" + bar);
  desk.write("m.yaml", model + "mesh: {time_limit: 1}\n");
  const Outcome outcome = desk.shell(extract);
  CHECK(outcome.status == 2);
  CHECK(contains(outcome.err, "time_limit"));
}

TEST_CASE("a script that overrules a parameter is refused, with its line") {
  for (const std::string lines :
       {"\nl = 10;", "w = 5;\nl = 2 * w;", "If (1)\nl = 10;\nEndIf", "/* l = 8;\n*/ l[] = {10};",
        "\nl = DefineNumber[10, Name \"Length\"];", "\nFor l In {9:10}\nEndFor",
        "\nInclude \"own.geo\";"}) {
    const Desk desk;
    desk.write("own.geo", "// Sizes\nl = 10;\n");
    const Outcome outcome = with_parameter(desk, lines);
    CAPTURE(lines);
    CAPTURE(outcome.err);
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.err, contains(lines, "Include") ? "own.geo:2:" : "bar.geo:2:"));
    CHECK(contains(outcome.err, "DefineConstant"));
  }
}

TEST_CASE("a script that gives way takes the model's value") {
  for (const std::string lines :
       {"", "DefineConstant[l = 10];", "DefineConstant[l = {10, Name \"Length\"}];",
        "If (!Exists(l))\nl = 10;\nEndIf", "l = 8;", "// l = 10;\nname = \"l = 10;\";",
        "If (0)\nl = 10;\nEndIf"}) {
    const Desk desk;
    const Outcome outcome = with_parameter(desk, lines);
    CAPTURE(lines);
    CAPTURE(outcome.err);
    REQUIRE(outcome.status == 0);
    CHECK(length(desk) == near(8));
    CHECK_FALSE(contains(outcome.err, "`l`"));
  }
}

TEST_CASE("a script may scale the model's value, and the user is told") {
  const Desk desk;
  CHECK(contains(with_parameter(desk, "l = l / 2;").err, "bar.geo:1: the script changes"));
  CHECK(length(desk) == near(4));
}

TEST_CASE("a sweep of a parameter that the script does not use is pointed out") {
  const Desk desk;
  desk.write("bar.geo", bar);
  desk.write("m.yaml", model + "parameters: {l: 8}\nsweep: {l: [4, 5]}\n");
  CHECK(contains(succeed(desk, "stray library m.yaml -o out" + on_first_mesh).err,
                 "m_l_5: its values are identical to those of m_l_4"));
}
