#include "fem/solved.h"

using namespace stray;
using namespace stray::testing;

namespace {

void check_same(const Solution& a, const Solution& b, double tolerance) {
  for (size_t k = 0; k < a.requested.z.size(); ++k) {
    CAPTURE(a.requested.frequencies[k]);
    const Eigen::MatrixXcd& z = a.requested.z[k];
    CHECK(distance(z, b.requested.z[k]) < tolerance);
    CHECK(distance(z, z.transpose()) < 1e-8);
  }
}

void check_reduced_against_direct(Overrides overrides, double tolerance = 1e-5) {
  const Solution reduced = solved_roughly(straps, overrides);
  overrides.emplace_back("solver=direct");
  check_same(solved_roughly(straps, overrides), reduced, tolerance);
}

}  // namespace

TEST_CASE("under mqs, the reduced and the direct solver agree from 1 mHz to 1 GHz") {
  for (const std::string conductors : {"lossy", "pec"}) {
    CAPTURE(conductors);
    check_reduced_against_direct(
        {"physics=mqs", "conductors=" + conductors, "frequencies=[1e-3, 1e3, 1e5, 5e5, 1e9]"});
  }
}

TEST_CASE("under darwin, they agree from 1 mHz to beyond the first resonance") {
  const Overrides band{"frequencies=[1e-3, 1e5, 1e9, 2.6e9, 3.4e9]"};
  const Solution solution = solved_roughly(straps, band);
  REQUIRE(!solution.resonances.empty());
  CHECK(solution.resonances.front().frequency < 3.4e9);
  for (const std::string variant :
       {"conductors=lossy", "conductors=pec", "gauge=permittivity", "boundary=magnetic"}) {
    CAPTURE(variant);
    check_reduced_against_direct({band[0], "mesh.order=1", variant});
  }
}

TEST_CASE("on the resonance itself they agree too, with losses in the metal or the dielectric") {
  for (const std::string mesh :
       {"mesh={order: 1, adapt: false}", "mesh={order: 1, adapt: false, size: 2.5}"}) {
    for (const std::string losses :
         {"conductors=pec", "conductors=lossy", "materials.board.loss_tangent=0.02"}) {
      CAPTURE(mesh);
      CAPTURE(losses);
      // Q multiplies any error there, and the resonance moves with the mesh.
      const Solution solution = solved_roughly(straps, {mesh, losses, "frequencies=[3e9]"});
      REQUIRE(!solution.resonances.empty());
      const std::string flank = std::to_string(0.997 * solution.resonances.front().frequency);
      check_reduced_against_direct({mesh, losses, "frequencies=[1e-3, " + flank + "]"},
                                   losses == "conductors=pec" ? 1e-5 : 5e-5);
    }
  }
}

TEST_CASE("full wave agrees with Darwin from 1 mHz to where the model is still small") {
  for (const std::string conductors : {"lossy", "pec"}) {
    CAPTURE(conductors);
    Overrides overrides{"frequencies=[1e-3, 1e3, 1e6]", "mesh.order=1", "conductors=" + conductors,
                        "boundary={kind: electric, radius: 60}"};
    const Solution darwin = solved_roughly(straps, overrides);
    overrides.emplace_back("physics=full-wave");
    check_same(solved_roughly(straps, overrides), darwin, 1e-4);
  }
}

TEST_CASE("Darwin's conducting branches are those of mqs at low frequency") {
  const Overrides band{"frequencies=[1e-3, 1e4]"};
  const Solution darwin = solved_roughly(straps, band);
  const Solution mqs = solved_roughly(straps, {band[0], "physics=mqs"});
  for (const int k : {0, 1}) {
    CHECK(off(resistance(darwin, k), resistance(mqs, k)) < 1e-4);
    CHECK(off(inductance(darwin, k, 0, 1), inductance(mqs, k, 0, 1)) < 1e-3);
  }
}

TEST_CASE("a model that is large against the wavelength draws a warning") {
  const auto warns = [](const std::string& top) {
    const Solution solution =
        solved_roughly(straps, {"physics=mqs", "mesh.order=1", "frequencies=[" + top + "]"});
    return std::ranges::any_of(solution.warnings, [](const std::string& warning) {
      return warning.find("wavelength") != std::string::npos;
    });
  };
  CHECK(warns("1e10"));
  CHECK_FALSE(warns("1e7"));
}

TEST_CASE("the full-wave sweep interpolates what single solves give, and the model radiates") {
  const Overrides waves{"physics=full-wave", "conductors=pec", "mesh.order=1", "accuracy=2%"};
  Overrides swept = waves, single = waves;
  swept.emplace_back("frequencies=[1e6, 1e8, 7e8, 1.1e9, 1.7e9, 2.3e9, 3.5e9]");
  single.emplace_back("frequencies=[1e8, 1.1e9, 2.3e9, 3.5e9]");
  const Solution all = solved_roughly(straps, swept), some = solved_roughly(straps, single);
  for (const int k : {0, 1, 2}) {
    CHECK(distance(all.requested.z[2 * k + 1], some.requested.z[k]) < 0.004);
    CHECK(resistance(some, k) > 0);
  }
}

TEST_CASE("where the search for resonances stops short of the band's top, the user is told") {
  const auto warnings_up_to = [](const std::string& top) {
    const Solution solution = solved_roughly(R"(units: mm
conductors: pec
bodies: {rod: {material: copper, box: [0, 0, 0, 100, 4, 4]}}
terminals: {a: {at: [0, 2, 2]}, b: {at: [100, 2, 2]}}
)",
                                             {"mesh.order=1", "frequencies=[" + top + "]"});
    for (const std::string& warning : solution.warnings)
      CHECK(warning.find("did not converge") == std::string::npos);
    return std::ranges::count_if(solution.warnings, [](const std::string& warning) {
      return warning.starts_with("only the lowest 48 resonances");
    });
  };
  CHECK(warnings_up_to("3e9") == 0);
  CHECK(warnings_up_to("1e11") == 1);
}
