#include <fmt/core.h>

#include <numbers>

#include "helpers/bessel.h"
#include "helpers/near.h"
#include "helpers/workshop.h"

using namespace stray::testing;
using nlohmann::json;

namespace {

const std::string loop =
    "units: mm\nphysics: mqs\nfrequencies: [1e7]\nconnect: [[b, d]]\nports: {loop: [a, c]}\n";

const std::string two_wires = loop + R"(parameters: {a: 0.5, d: 3, length: 200}
bodies:
  go: {material: copper, cylinder: {from: [0, 0, 0], to: [length, 0, 0], radius: a}}
  back: {material: copper, cylinder: {from: [0, d, 0], to: [length, d, 0], radius: a}}
terminals: {a: {at: [0, 0, 0]}, b: {at: [length, 0, 0]}, c: {at: [0, d, 0]}, d: {at: [length, d, 0]}}
)";

/// A strap over a narrower one.
const std::string straps = loop + R"(parameters: {gap: 0.3, w: 3, t: 0.1, length: 12, sigma: 5.8e7}
materials: {metal: {conductivity: sigma}}
bodies:
  go: {material: metal, box: [0, -w/2, gap, length, w/2, gap + t]}
  back: {material: copper, box: [0, -1, -0.1, length, 1, 0]}
terminals: {a: {at: [0, 0, gap + t/2]}, b: {at: [length, 0, gap + t/2]}, c: {at: [0, 0, -0.05]}, d: {at: [length, 0, -0.05]}}
)";

const std::string trace_and_via = R"(units: mm
physics: mqs
method: integral
frequencies: [1e7]
parameters: {w: 2, h: 0.8, length: 20, via: 0.2, rise: 2}
bodies:
  top: {material: copper, trace: {path: [[0, 0, h + 0.02], [8, 0, h + 0.02], [11, 2, h + 0.02], [length, 2, h + 0.02]], width: w, thickness: 0.04}}
  plane: {material: copper, box: [-2, -6, -0.04, length + 2, 8, 0]}
  via: {material: copper, cylinder: {from: [length - 1, 2, -0.04], to: [length - 1, 2, h + 0.04], radius: via}}
  bond: {material: aluminium, wire: {path: [[-1, -3, 0], [-1, -3, rise], [1, 0, rise + 1], [1, 0, h + 1]], radius: 0.1}}
terminals: {a: {at: [1, 0, h + 0.04], radius: 0.4}, b: {at: [1, 0, h + 1]}}
)";

json solved(const Desk& desk, const std::string& model, const std::string& settings) {
  desk.write("m.yaml", model);
  succeed(desk, "stray extract m.yaml -o out " + settings);
  return read_json(desk, "out/m.json");
}

json with_derivatives(const std::string& model, const std::string& settings = "") {
  return solved(Desk(), model, "--sensitivity " + settings);
}

double slope(const json& result, const std::string& parameter, const char* what) {
  return result["sensitivity"][parameter][what][0][0];
}

/// The change in per cent for one per cent of the parameter.
double elasticity(const json& result, const std::string& parameter, const char* what) {
  return slope(result, parameter, what) * result["model"]["parameters"][parameter].get<double>() /
         result["lumped"][what][0][0].get<double>();
}

/// Within 5 %, or within the solve's own estimate, as a share of L or R.
void check_against_differences(const std::string& model, const std::string& settings, double step) {
  const json result = with_derivatives(model, settings);
  for (const auto& item : result["model"]["parameters"].items()) {
    const auto at = [&](double factor) {
      return solved(Desk(), model,
                    fmt::format("{} --set accuracy=0.3% --set parameters.{}={}", settings,
                                item.key(), factor * item.value().get<double>()))["lumped"];
    };
    const json above = at(std::exp(step)), below = at(std::exp(-step));
    for (const char* what : {"l", "r"}) {
      const double wanted =
          std::log(above[what][0][0].get<double>() / below[what][0][0].get<double>()) / (2 * step);
      INFO(item.key(), " ", std::string(what), " ", wanted);
      CHECK(std::abs(elasticity(result, item.key(), what) - wanted) <
            std::max(0.05 * std::abs(wanted), result["error_estimate"][what].get<double>()));
    }
  }
}

}  // namespace

TEST_CASE("a two-wire line's derivatives by spacing and radius are those of its closed form") {
  const json result = with_derivatives(two_wires);
  CHECK(result["method"] == "integral");
  // L = μ₀/π acosh(d/2a), and R = R₀/√(1 − (2a/d)²), per length under a thin skin.
  const double by_spacing = 4e-7 * 0.2 / std::sqrt(9 - 1.0);
  CHECK(slope(result, "d", "l") == near(by_spacing, 0.03));
  CHECK(slope(result, "a", "l") == near(-6 * by_spacing, 0.05));
  CHECK(elasticity(result, "d", "r") == near(-1.0 / 8, 0.05));
  CHECK(elasticity(result, "a", "r") == near(-7.0 / 8, 0.05));
}

TEST_CASE("both engines give a wire's derivatives by its radius, from DC to a thin skin") {
  const std::string wire = R"(units: mm
physics: mqs
parameters: {a: 0.5}
bodies: {wire: {material: copper, cylinder: {from: [0, 0, 0], to: [25, 0, 0], radius: a}}}
terminals: {a: {at: [0, 0, 0]}, b: {at: [25, 0, 0]}}
)";
  for (const char* method : {"fem", "integral"}) {
    for (const double frequency : {0.0, 3e4, 1e8}) {
      const auto inner = [&](double a) {
        return 0.025 * wire_impedance(1e-3 * a, 5.8e7, std::max(frequency, 1.0));
      };
      const std::complex<double> by_radius = (inner(0.501) - inner(0.499)) / 0.002;
      const json result = with_derivatives(
          wire, fmt::format("--set method={0} --set frequencies=[{1}] --set lumped_at={1}", method,
                            frequency));
      INFO(std::string(method), " ", frequency);
      CHECK(slope(result, "a", "r") == near(by_radius.real(), 0.05));
      CHECK(slope(result, "a", "l") ==
            near(-2e-10 * (25 / 0.5 - 1) +
                     by_radius.imag() / (2 * std::numbers::pi * std::max(frequency, 1.0)),
                 0.03));
    }
  }
}

TEST_CASE("the derivatives of bars are their differences") {
  check_against_differences(straps, "--set method=integral", 0.1);
}

TEST_CASE("the derivatives of layers, with a via and a wire, are their differences") {
  // The two solves end on different meshes. A wide step keeps that noise small in their difference.
  check_against_differences(trace_and_via, "", 0.2);
}

TEST_CASE("the finite elements' derivatives are those of bars, and obey the law of scaling") {
  const json solids = with_derivatives(straps, "--set method=fem --set accuracy=3%"),
             bars = with_derivatives(straps, "--set method=integral");
  for (const char* parameter : {"gap", "length"})
    CHECK(elasticity(solids, parameter, "l") == near(elasticity(bars, parameter, "l"), 0.05));
  CHECK(elasticity(solids, "sigma", "r") == near(elasticity(bars, "sigma", "r"), 0.1));

  // All lengths times k and the conductivity over k² make both L and R k times as large.
  const json scaled = with_derivatives(R"(units: mm
physics: mqs
frequencies: [1e6]
parameters: {k: 1}
materials: {metal: {conductivity: 5e7/k/k}, ferrite: {permeability: {initial: 50, corner: 1 MHz}}}
bodies:
  bar: {material: metal, box: [0, 0, 0, 9*k, 3*k, k]}
  pin: {material: metal, wire: {path: [[2*k, 1.5*k, k], [2*k, 1.5*k, 4*k], [7*k, 1.5*k, 5*k]], radius: 0.5*k}}
  core: {material: ferrite, sphere: {center: [4.5*k, 1.5*k, 2.5*k], radius: k}}
terminals: {a: {at: [8*k, 1.5*k, k], radius: 0.5*k}, b: {at: [7*k, 1.5*k, 5*k]}}
)",
                                       "--set accuracy=3%");
  CHECK(elasticity(scaled, "k", "l") == near(1, 0.01));
  CHECK(elasticity(scaled, "k", "r") == near(1, 0.01));
}

TEST_CASE("a script's parameters move its solids as the same shapes move when drawn") {
  const Desk desk;
  desk.write("m.geo",
             "SetFactory(\"OpenCASCADE\");\nDefineConstant[a = 1, h = 1];\nCylinder(1) = {0, 0, 0, "
             "h, 0, 0, a};\n");
  const std::string rest =
      "units: mm\nphysics: mqs\nmethod: fem\nfrequencies: [1e7]\nparameters: {a: 0.7, h: "
      "9}\nterminals: {a: {at: [0, 0, 0]}, b: {at: [h, 0, 0]}}\n";
  const json scripted =
      solved(desk, rest + "geometry: m.geo\nbodies: {rod: {material: copper, solid: all}}\n",
             "--sensitivity");
  const json drawn = with_derivatives(
      rest +
      "bodies: {rod: {material: copper, cylinder: {from: [0, 0, 0], to: [h, 0, 0], radius: a}}}\n");
  for (const char* parameter : {"a", "h"}) {
    for (const char* what : {"l", "r"})
      CHECK(slope(scripted, parameter, what) == near(slope(drawn, parameter, what), 0.03));
  }
}

TEST_CASE("asking changes no result, and what has no derivative is null, with a warning") {
  const Desk desk;
  const std::string settings =
      "--set 'parameters={a: 0.5, d: 3, length: 50, f: 1e6, unused: 0}' --set lumped_at=f";
  const json plain = solved(desk, two_wires, settings),
             result = solved(desk, two_wires, settings + " --sensitivity");
  CHECK(!plain.contains("sensitivity"));
  CHECK(plain["z_imag"] == result["z_imag"]);
  CHECK(slope(result, "unused", "l") == 0);
  CHECK(result["sensitivity"]["f"]["l"][0][0].is_null());
  CHECK(contains(result["warnings"].dump(), "no sensitivity"));
  CHECK(contains(desk.read("out/m.html"), "fall in L"));
}
