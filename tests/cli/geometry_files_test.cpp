#include <BRepPrimAPI_MakeBox.hxx>
#include <BRep_Builder.hxx>
#include <IGESControl_Writer.hxx>
#include <Interface_Static.hxx>
#include <STEPControl_Writer.hxx>
#include <StepData_StepModel.hxx>
#include <TopoDS_Compound.hxx>
#include <numbers>
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

#include "helpers/near.h"
#include "helpers/network_analyser.h"
#include "helpers/workshop.h"

using namespace stray::testing;

namespace {

std::string model_of(const std::string& geometry, const std::string& units = "mm") {
  return "units: " + units + "\nphysics: mqs\nfrequencies: [1]\ngeometry: " + geometry +
         "\nbodies: {bar: {material: copper, solid: all}}\n"
         "terminals: {a: {at: [0, 0.5 mm, 0.5 mm]}, b: {at: [6 mm, 0.5 mm, 0.5 mm]}}\n";
}

/// R at DC, in squares of a millimetre of copper, and L in nH.
std::pair<double, double> values_of(const Desk& desk, const std::string& model,
                                    const std::string& more = "") {
  desk.write("m.yaml", model);
  succeed(desk, "stray extract m.yaml -o out" + more);
  const nlohmann::json result = read_json(desk, "out/m.json");
  return {result["r_dc"][0][0].get<double>() * 5.8e4, result["l_dc"][0][0].get<double>() * 1e9};
}

void check_bar(const std::pair<double, double>& values) {
  CHECK(values.first == near(6, 1e-4));
  // Rosa's formula for a bar of rectangular section.
  CHECK(values.second / (1.2 * (std::log(6) + 0.5 + 0.2235 / 3)) == near(1, 0.02));
}

// OpenCASCADE's writers leak. They only make the tests' input files.
#ifdef __SANITIZE_ADDRESS__
using IgnoredLeaks = __lsan::ScopedDisabler;
#else
struct IgnoredLeaks {};
#endif

void write_iges(const TopoDS_Shape& shape, const std::filesystem::path& file) {
  [[maybe_unused]] const IgnoredLeaks ignored;
  IGESControl_Writer writer("MM", 1);
  writer.AddShape(shape);
  REQUIRE(writer.Write(file.c_str()));
}

/// `shape` is in millimetres, and the file in `unit`. A compound becomes an assembly.
void write_step(const TopoDS_Shape& shape, const char* unit, const std::filesystem::path& file) {
  [[maybe_unused]] const IgnoredLeaks ignored;
  STEPControl_Writer writer;
  Interface_Static::SetCVal("write.step.unit", unit);
  Interface_Static::SetCVal("write.step.assembly", "Auto");
  // OpenCASCADE 7.8 takes only the unit's name from that setting.
  writer.Model(true)->SetWriteLengthUnit(std::string(unit) == "M" ? 1000 : 25.4);
  writer.Transfer(shape, STEPControl_AsIs);
  REQUIRE(writer.Write(file.c_str()) == IFSelect_RetDone);
}

const std::string bar = "SetFactory(\"OpenCASCADE\");\nBox(1) = {0, 0, 0, 6, 1, 1};\n";

}  // namespace

TEST_CASE("each kind of geometry file gives the same bar") {
  const Desk desk;
  desk.write("a bar é.geo", bar);
  check_bar(values_of(desk, model_of("a bar é.geo")));
  for (const std::string ending : {"step", "brep"}) {
    CAPTURE(ending);
    succeed(desk, "gmsh 'a bar é.geo' -0 -o bar." + ending);
    check_bar(values_of(desk, model_of("bar." + ending)));
  }
  check_bar(values_of(desk, model_of("bar.step", "in")));
  write_iges(BRepPrimAPI_MakeBox(6, 1, 1).Shape(), desk / "bar.iges");
  check_bar(values_of(desk, model_of("bar.iges")));
  succeed(desk, "gmsh 'a bar é.geo' -3 -clmax 0.7 -o bar.msh");
  check_bar(values_of(desk, model_of("bar.msh")));
}

TEST_CASE("a STEP file's own unit is honoured") {
  const Desk desk;
  for (const auto& [unit, six_millimetres] : {std::pair{"M", "6.E-03"}, {"INCH", "0.23622"}}) {
    write_step(BRepPrimAPI_MakeBox(6, 1, 1).Shape(), unit, desk / "bar.step");
    REQUIRE(contains(desk.read("bar.step"), six_millimetres));
    check_bar(values_of(desk, model_of("bar.step")));
  }
}

TEST_CASE("an assembly puts each instance of a part in its place") {
  const Desk desk;
  const TopoDS_Shape half = BRepPrimAPI_MakeBox(3, 1, 1).Shape();
  gp_Trsf to_far_end;
  to_far_end.SetRotation({{3, 0.5, 0}, {0, 0, 1}}, std::numbers::pi);
  TopoDS_Compound both;
  const BRep_Builder builder;
  builder.MakeCompound(both);
  builder.Add(both, half);
  builder.Add(both, half.Moved(to_far_end));
  write_step(both, "INCH", desk / "bar.step");
  REQUIRE(contains(desk.read("bar.step"), "NEXT_ASSEMBLY_USAGE_OCCURRENCE"));
  check_bar(values_of(desk, model_of("bar.step")));
}

TEST_CASE("a part far from the origin gives the same result") {
  const Desk desk;
  desk.write("far.geo", bar + "Translate {1e6, 0, 0} {Volume{1};}\n");
  succeed(desk, "gmsh far.geo -0 -o far.step");
  check_bar(
      values_of(desk, model_of("far.step"),
                " --set 'terminals={a: {at: [1e6, 0.5, 0.5]}, b: {at: [1e6 + 6, 0.5, 0.5]}}'"));
}

TEST_CASE("a file of surfaces alone is named as such") {
  const Desk desk;
  desk.write("sheet.geo", "SetFactory(\"OpenCASCADE\");\nRectangle(1) = {0, 0, 0, 6, 1};\n");
  succeed(desk, "gmsh sheet.geo -0 -o sheet.step");
  desk.write("m.yaml", model_of("sheet.step"));
  const Outcome outcome = desk.stray({"extract", "m.yaml"});
  CHECK(outcome.status == 2);
  CHECK(contains(outcome.err, "surface"));
}

TEST_CASE("a small solid that lacks a face is found to be open, also in a file in metres") {
  const Desk desk;
  desk.write("open.geo", R"(SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 6e-3, 5e-4, 5e-4}; Delete{Volume{1};}
Surface Loop(7) = {2:6}; Volume(1) = {7};
Box(2) = {0, 1e-3, 0, 6e-3, 5e-4, 5e-4};
)");
  CHECK(contains(succeed(desk, "stray inspect open.geo --set units=m").err, "solid 1 is broken"));
}

TEST_CASE("terminals stay on their faces where the kernel numbers the faces anew") {
  const Desk desk;
  const std::string tee = R"(units: mm
physics: mqs
frequencies: [1]
bodies:
  left: {material: copper, box: [0, -0.25, 0, 12, 0.25, 0.25]}
  right: {material: copper, box: [12, -0.25, 0, 30, 0.25, 0.25]}
  stem: {material: copper, box: [11.75, 0, 0, 12.25, 15, 0.25]}
terminals: {a: {at: [0, 0, 0.1]}, b: {at: [30, 0, 0.1]}, c: {at: [12, 15, 0.1]}}
)";
  CHECK(values_of(desk, tee, on_first_mesh).first == near(240, 0.01));
}

TEST_CASE("real parts extract from the model file that inspect writes" * needs_shared()) {
  const Desk desk;
  for (const std::string name : {"flat_pin", "wire_bridge", "xt60_plug"}) {
    CAPTURE(name);
    REQUIRE(desk.stray({"inspect", shared_folder / "cad" / (name + ".step"), "-o", "."}).status ==
            0);
    succeed(desk, "stray extract " + name + ".yaml -o out" + on_first_mesh);
    const nlohmann::json result = read_json(desk, "out/" + name + ".json");
    const std::vector<double> ohms(result["model"]["terminals"].size(), 1);
    CHECK(measured_gain({desk.read("out/" + name + ".lib"), name, ohms}, 1e9) < 1 + 1e-9);
    CHECK(result["fit"]["max_relative_error"].get<double>() < 0.01);
  }
}
