#include "helpers/near.h"
#include "helpers/program.h"
#include "input/document/expression.h"
#include "input/models.h"

using namespace stray;
using namespace stray::testing;

TEST_CASE("a short model gets the documented defaults, in SI units") {
  const Problem model = parse_model(bar, "folder/strap.yaml");
  CHECK(model.name == "strap");
  CHECK(std::get<Box>(model.bodies[0].shape).high == Point{20e-3, 1e-3, 0.5e-3});
  CHECK(model.bodies[0].material.conductivity == 5.8e7);
  CHECK(model.terminals[1].place == "folder/strap.yaml:6");
  CHECK(model.frequencies.size() == 61);
  CHECK(model.frequencies.front() == 1e3);
  CHECK(model.frequencies.back() == 1e9);
  CHECK(model.physics == Physics::darwin);
  CHECK(model.accuracy == 0.01);
  CHECK(model.lumped_at == 1e7);
  CHECK(parse_model(bar + "frequencies: [50]", "m.yaml").lumped_at == 50);
}

TEST_CASE("the filled-in model reads back as the same model") {
  const std::string text = R"(units: mil
parameters: {gap: 2*w, w: 0.1 mm}
materials: {core: {permeability: 800}, board: {permittivity: 4.4, loss_tangent: 0.02}}
bodies:
  plate: {material: brass, box: [9, 9, w, 0, 0, 0], holes: [{sphere: {center: [4, 4, 0], radius: 1}}]}
  pin: {material: core, cylinder: {from: [0, 0, 0], to: [0, 0, gap], radius: 1}}
  bond: {material: gold, wire: {path: [[0, 0, 0], [2, 0, 2], [6, 0, 0]], radius: 0.15}}
  track: {material: board, trace: {path: [[0, 0, 0], [9, 0, 0]], width: 1, thickness: 1, width_direction: [0, 0, 1]}}
terminals: {a: {at: [0, 0, 0], radius: 1}, b: {in_box: [0, 0, 0, 1, 1, 1]}, c: {face: 3}, d: {body: bond}}
ports: {p: [a, b], q: [c, ref]}
connect: [[b, d]]
frequencies: [1 MHz, 0, 50]
boundary: {kind: electric, radius: 500}
mesh: {order: 1, size: 2, adapt: no}
limits: {l: {inductance: [p, q], max: 5 nH, at: 1 MHz}, f: {resonance: lowest, min: 1 GHz}}
sweep: {w: [1, 2]}
)";
  CHECK(meaning(meaning(text)) == meaning(text));
  const Problem model = parse_model(text, "m.yaml");
  CHECK(model.parameters.at("gap") == near(0.2 / 0.0254));
  CHECK(model.frequencies == std::vector<double>{0, 50, 1e6});
  CHECK(model.ports[1].to == reference_terminal);
  CHECK(*model.limits[0].most == 5e-9);
}

TEST_CASE("expressions follow the usual rules") {
  const auto value = [](const char* text) {
    return evaluate(
        text, [](const std::string&) { return 0.5; }, 1e-3);
  };
  CHECK(value("2*gap + 1") == 2);
  CHECK(value("-2^2") == -4);
  CHECK(value("2^3^2") == 512);
  CHECK(value("8/2/2 - 1 - 1") == 0);
  CHECK(value("max(1, 3, 2) * sqrt(4)") == 6);
  CHECK(value("1 in - 400um") == near(25));
  for (const char* bad : {"", "1/0", "2 gap", "(1", "1 2", "foo(1)", "1e999", "sqrt(-1)"})
    CHECK_THROWS_AS(value(bad), ExpressionError);
}

TEST_CASE("--set overrides keys at any depth") {
  const std::string text = replaced(bar, "0.5]", "t]") + "parameters: {t: 0.5}\nboundary: electric";
  const Problem model =
      parse_model(text, "m.yaml",
                  {"physics=mqs", "parameters.t=2", "mesh.order=1", "boundary.radius=90",
                   "frequencies=[1 kHz, 2 kHz]", "bodies.bar.material=gold"});
  CHECK(model.physics == Physics::mqs);
  CHECK(std::get<Box>(model.bodies[0].shape).high[2] == 2e-3);
  CHECK(model.mesh.order == 1);
  CHECK(model.boundary.kind == BoundaryKind::electric);
  CHECK(model.frequencies.size() == 2);
  CHECK(model.bodies[0].material.name == "gold");
  check_says(refusal(text, "m.yaml", {"parameters.tt=1"}), "--set", "Did you mean \"t\"?");
  check_says(refusal(text, "m.yaml", {"physics"}), "--set", "KEY=VALUE");
  check_says(refusal(text, "m.yaml", {"physics=msq"}), "m.yaml (--set)", "mqs");
}

TEST_CASE("a mistake is named with its line and its cause") {
  const std::tuple<std::string, int, std::string> cases[] = {
      {replaced(bar, "units: mm\n", ""), 1, "`units` is missing"},
      {replaced(bar, "mm", "furlong"), 1, "unknown unit"},
      {replaced(bar, "copper", "coper"), 3, "Did you mean \"copper\"?"},
      {replaced(bar, "copper", "fr4"), 2, "no metal"},
      {replaced(bar, "0.5]", "0]"), 3, "no extent in z"},
      {replaced(bar, "0.5]", "0,5]"), 3, "decimal comma"},
      {replaced(bar, "0.5]", "thick]"), 3, "\"thick\" is neither a number nor a parameter"},
      {replaced(bar, "0.5]", ".nan]"), 3, "not a number"},
      {replaced(bar, "  a:", "\ta:"), 5, "tab"},
      {replaced(bar, "  b:", "  a:"), 6, "given twice, here and on line 5"},
      {replaced(bar, "  b:", "  ref:"), 6, "`ref`"},
      {bar + "  c: {at: [1, 0, 0], radius: 0,4}", 7, "decimal comma"},
      {bar + "  c: {face: 1, radius: 1}", 7, "needs its centre"},
      {bar + "  c: {body: baar}", 7, "Did you mean \"bar\"?"},
      {bar + "acuracy: 1%", 7, "Did you mean \"accuracy\"?"},
      {bar + "accuracy: 0,5%", 7, "decimal comma"},
      {bar + "accuracy: 1", 7, "percent sign"},
      {bar + "Units: m", 7, "given twice"},
      {bar + "frequencies: [1,5 MHz]", 7, "decimal comma"},
      {bar + "lumped_at: 1,5 MHz", 7, "decimal comma"},
      {bar + "frequencies: [1 mm]", 7, "not in Hz"},
      {bar + "frequencies: {from: 0}", 7, "cannot start at 0"},
      {bar + "ports: {p: [a, c]}", 7, "no terminal \"c\""},
      {bar + "ports: {p: [a, a]}", 7, "both ends"},
      {bar + "parameters: {x: y, y: x}", 7, "depends on itself"},
      {bar + "sweep: {gap: [1]}", 7, "no such name"},
      {bar + "geometry: gone.step", 7, "there is no file"},
      {bar + "name: ../up", 7, "without slashes"},
      {bar + "limits: {l: {inductance: p1}}", 7, "no bound"},
      {bar + "mesh: {order: 2\n", 8, "not valid YAML"},
      {bar + "---\nunits: m", 8, "one model"},
  };
  for (const auto& [text, line, cause] : cases)
    check_says(refusal(text), "m.yaml:" + std::to_string(line) + ": ", cause);
  for (const char* text : {"", "# nothing", "just words", "[1, 2]"})
    check_says(refusal(text), "m.yaml: ", "not a model file");
}

TEST_CASE("other spellings mean the same") {
  const std::string clean = replaced(bar, "0.5]", "0.035]") + "lumped_at: 1000000\nphysics: mqs\n";
  const std::pair<std::string, std::string> spellings[] = {
      {"0.035", "35 um"},   {"0.035", "35µm"},       {"0.035", "35 μm"},
      {"0.035", "3.5E-2"},  {"1000000", "1MHz"},     {"1000000", "1 meg"},
      {"1000000", "1 MHZ"}, {"1000000", "1e3 kHz"},  {"1000000", "\"1M\""},
      {"copper", "Copper"}, {"mqs", "MQS"},          {"units: mm", "Units: MM"},
      {"box", "BOX"},       {"\n", "  # a note\n\n"}};
  for (const auto& spelling : spellings) {
    CAPTURE(spelling.second);
    CHECK(meaning(replaced(clean, spelling.first, spelling.second)) == meaning(clean));
  }
  CHECK(meaning(replaced(meaning(clean), ",", ",\n\t")) == meaning(clean));
}

TEST_CASE("anchors and merges are written out") {
  const Problem model = parse_model(R"(units: mm
bodies:
  one: &first {material: gold, box: [0, 0, 0, 1, 1, 1]}
  two: {<<: *first, box: [2, 0, 0, 3, 1, 1]}
)",
                                    "m.yaml");
  CHECK(model.bodies[1].material.name == "gold");
  CHECK(std::get<Box>(model.bodies[1].shape).low[0] == 2e-3);
}

TEST_CASE("files as Windows saves them, in a folder with spaces and accents, read as clean ones") {
  const Desk desk;
  const auto wide = [](const std::string& latin, bool big_end) {
    std::string bytes = big_end ? "\xfe\xff" : "\xff\xfe";
    for (const char c : latin) bytes += big_end ? std::string{'\0', c} : std::string{c, '\0'};
    return bytes;
  };
  const std::pair<std::string, std::string> samples[] = {
      {"mes pièces/m.yaml", replaced(bar, "mm", "µm")},
      {"mes pièces/m.inp",
       "title\n.units µm\nN1 x=0 y=0 z=0\nN2 x=9 y=0 z=0\nE1 N1 N2 w=1 h=1\n.external N1 "
       "N2\n.end\n"}};
  for (const auto& [name, text] : samples) {
    const std::string latin = replaced(replaced(text, "µ", "\xb5"), "\n", "\r\n");
    for (const std::string& bytes : {"\xef\xbb\xbf" + text, replaced(text, "\n", "\r"), latin,
                                     wide(latin, false), wide(latin, true)}) {
      desk.write(name, bytes);
      CHECK(model_json(read_model(desk / name)) == meaning(text, name));
    }
  }
}
