#include <nlohmann/json.hpp>
#include <set>

#include "helpers/manual.h"
#include "helpers/program.h"
#include "input/keywords.h"
#include "input/models.h"
#include "stray/text.h"

using namespace stray;
using namespace stray::testing;
using nlohmann::json;

namespace {

json schema() {
  return json::parse(read_text(STRAY_SOURCE_DIR "/stray.schema.json", 1'000'000));
}

/// The keys that the reader offers in place of an unknown one.
std::set<std::string> keys_offered(const std::string& path) {
  const Desk desk;
  desk.write("part.step", "");
  const std::string board = "\nboard: " STRAY_SOURCE_DIR "/examples/half_bridge.kicad_pcb";
  const std::string message = refusal(bar + "geometry: part.step" + board, desk / "m.yaml", {path});
  CAPTURE(message);
  const std::string list = message.substr(message.find("Choose from: ") + 13);
  std::set<std::string> keys;
  for (const std::string_view word : split_words(list))
    keys.emplace(word.substr(0, word.size() - 1));
  return keys;
}

std::set<std::string> keys_of(const json& object) {
  std::set<std::string> keys;
  for (const auto& item : object.at("properties").items()) keys.insert(item.key());
  return keys;
}

}  // namespace

TEST_CASE("the schema has just the keys that the reader takes") {
  const std::string odd = "{zzzzzzzz: 1}", body = "bodies.bar={material: gold, ";
  std::map<std::string, std::string> settings{{"material", "materials.x=" + odd},
                                              {"dispersion", "materials.x.permeability=" + odd},
                                              {"body", "bodies.bar=" + odd},
                                              {"terminal", "terminals.a=" + odd},
                                              {"hole", "bodies.bar.holes=[" + odd + "]"},
                                              {"range", "frequencies=" + odd},
                                              {"boundary", "boundary=" + odd},
                                              {"mesh", "mesh=" + odd},
                                              {"limit", "limits.x=" + odd}};
  for (const std::string shape : {"cylinder", "sphere", "wire", "trace", "polygon", "solid"})
    settings[shape] = body + shape + ": " + odd + "}";
  const std::string plane =
      "planes.x={material: gold, corners: [[0,0,0], [1,0,0], [1,1,0]], thickness: 1, ";
  settings.insert({{"chassis", "chassis=" + odd},
                   {"part", "parts.C1=" + odd},
                   {"repeat", "bodies.bar.repeat=" + odd},
                   {"steps", "sweep.temperature=" + odd},
                   {"loop", "loops.x=" + odd},
                   {"family", "packages.x=" + odd},
                   {"bridge", "bridges=[" + odd + "]"},
                   {"dielectric", "stackup.dielectric 1=" + odd},
                   {"segment", "segments.x=" + odd},
                   {"plane", "planes.x=" + odd},
                   {"patch", plane + "nodes: {n: " + odd + "}}"},
                   {"grid_hole", plane + "cells: [1, 1], holes: [" + odd + "]}"},
                   {"refinement", plane + "refine: [" + odd + "]}"}});
  for (const std::string kind : Study::kinds)
    settings[kind] = "studies.x={kind: " + kind + ", zzzzzzzz: 1}";
  settings["gate"] = "studies.x={kind: switching, voltage: 1, current: 1, gate: " + odd + "}";
  const json whole = schema();
  CHECK(keys_of(whole) == keys_offered("zzzzzzzz=1"));
  for (const auto& item : whole.at("definitions").items()) {
    CAPTURE(item.key());
    if (item.value().contains("properties"))
      CHECK(keys_of(item.value()) == keys_offered(settings.at(item.key())));
  }
}

TEST_CASE("the schema has the reader's keywords") {
  const json keys = schema().at("properties");
  CHECK(keys.at("method").at("enum") == json(keywords::method));
  CHECK(keys.at("filaments").at("enum") == json(keywords::filaments));
  CHECK(keys.at("physics").at("enum") == json(keywords::physics));
  CHECK(keys.at("conductors").at("enum") == json(keywords::conductors));
  CHECK(keys.at("boundary").at("anyOf").at(0).at("enum") == json(keywords::boundary));
  CHECK(keys.at("gauge").at("enum") == json(keywords::gauge));
  CHECK(keys.at("solver").at("enum") == json(keywords::solver));
  CHECK(keys.at("skin_effect").at("enum") == json(keywords::skin_effect));
  for (const std::string unit : keys.at("units").at("enum"))
    CHECK(refusal(replaced(bar, "mm", unit)) == "accepted");
}

TEST_CASE("the manual names each key, and its examples are read without a warning") {
  const std::string manual = read_text(STRAY_SOURCE_DIR "/docs/model.md", 1'000'000) +
                             read_text(STRAY_SOURCE_DIR "/docs/parts.md", 1'000'000) +
                             read_text(STRAY_SOURCE_DIR "/docs/studies.md", 1'000'000);
  json objects = schema().at("definitions");
  objects["file"] = schema();
  for (const json& object : objects) {
    if (!object.contains("properties")) continue;
    for (const std::string& key : keys_of(object)) {
      CAPTURE(key);
      CHECK((contains(manual, "`" + key + "`") || contains(manual, key + ": ")));
    }
  }
  for (const auto& [page, kind] :
       {std::pair{"model", "yaml"}, std::pair{"library", "yaml"}, std::pair{"fasthenry", "inp"}}) {
    const std::string example = manual_example(page, kind);
    CHECK(parse_model(example, std::string("m.") + kind).warnings.empty());
  }
}
