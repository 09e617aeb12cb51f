#include "helpers/near.h"
#include "helpers/workshop.h"
#include "stray/fitting/touchstone.h"

using namespace stray::testing;
using nlohmann::json;

namespace {

/// Models, and what releases 0.1 (commit e7914e2) and 0.2 (commit d1b6df4) saved for them. These
/// files never change.
const std::string folder = STRAY_SOURCE_DIR "/tests/released/";
const std::vector<std::string> samples{folder + "format_1/straps", folder + "release_0_2/hairpin"};

}  // namespace

TEST_CASE("a released model gives each key of its saved result, and the same values") {
  for (const std::string& sample : samples) {
    const Desk desk;
    REQUIRE(desk.stray({"extract", sample + ".yaml", "-o", "out"}).status == 0);
    const json saved = read_json(desk, sample + "_result.json");
    const json now = read_json(desk, "out/" + saved["name"].get<std::string>() + ".json");
    const json saved_values = saved.flatten(), values = now.flatten();
    for (const auto& item : saved_values.items()) {
      const std::string& key = item.key();
      CAPTURE(key);
      const auto is_under = [&](const char* prefix) { return key.starts_with(prefix); };
      if (is_under("/seconds/") || is_under("/warnings")) continue;
      REQUIRE(values.contains(key));
      if (is_under("/model/") || is_under("/ports/") || is_under("/terminals/"))
        CHECK(values[key] == item.value());
      // Each of the two is within the model's accuracy.
      if (is_under("/z_imag/") || is_under("/l_") || is_under("/c_maxwell/") || is_under("/r_dc/"))
        CHECK(values[key].get<double>() == near(item.value().get<double>(), 2 * 0.03));
    }
  }
}

TEST_CASE("the model inside a released result opens, and so does its Touchstone file") {
  for (const std::string& sample : samples) {
    CAPTURE(sample);
    const Desk desk;
    const json saved = read_json(desk, sample + "_result.json");
    desk.write("again.json", saved["model"].dump());
    succeed(desk, "stray extract again.json -o out --set name=again" + roughly);
    const json model = read_json(desk, "out/again.json")["model"];
    for (const char* key : {"bodies", "segments", "planes"})
      CHECK(model.value(key, json()) == saved["model"].value(key, json()));

    using namespace stray::fitting;
    const Network z = convert(read_network(sample + ".s1p").network, Parameter::z);
    REQUIRE(z.frequencies == saved["frequencies"].get<std::vector<double>>());
    for (size_t k = 0; k < z.values.size(); ++k) {
      CHECK(z.values[k](0, 0).real() == near(saved["z_real"][k][0][0].get<double>()));
      CHECK(z.values[k](0, 0).imag() == near(saved["z_imag"][k][0][0].get<double>()));
    }
  }
}
