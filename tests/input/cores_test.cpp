#include <fmt/core.h>

#include <random>

#include "helpers/near.h"
#include "helpers/program.h"
#include "input/models.h"
#include "problem/constants.h"

using namespace stray;
using namespace stray::testing;

namespace {

using Complex = std::complex<double>;
using Curve = std::function<Complex(double)>;

std::string with_core(const std::string& material, const std::string& band = "[1e3, 1e8]") {
  return "frequencies: " + band + "\nmaterials: {ferrite: " + material + "}\n" +
         replaced(bar,
                  "terminals:", "  core: {material: ferrite, box: [5, 2, 0, 9, 4, 2]}\nterminals:");
}

/// From 1 kHz to 100 MHz. `format` takes the frequency in `unit`s, μ′ and μ″.
std::string rows_of(const Curve& curve, const char* format, double unit = 1) {
  std::string rows;
  for (int k = 0; k <= 40; ++k) {
    const double frequency = 1e3 * std::pow(10, k / 8.0);
    rows += fmt::format(fmt::runtime(format), frequency / unit, curve(frequency).real(),
                        -curve(frequency).imag());
  }
  return rows;
}

std::string tabulated(const Curve& curve, const std::string& band = "[1e3, 1e8]") {
  return with_core("{permeability: {table: [" + rows_of(curve, "[{}, {}, {}],") + "]}}", band);
}

Material core_of(const std::string& text, const std::filesystem::path& file = "m.yaml") {
  return parse_model(text, file).bodies[1].material;
}

double worst_error(const Material& core, const Curve& curve) {
  double worst = 0;
  for (double frequency = 1e3; frequency < 1e8; frequency *= 1.13)
    worst = std::max(worst,
                     std::abs(permeability_at(core, laplace(frequency)) / curve(frequency) - 1.0));
  return worst;
}

Complex debye(double frequency) {
  return 1.0 + 4299.0 / Complex(1, frequency / 1e6);
}

}  // namespace

TEST_CASE("a Debye term, a list of rows and a CSV file give the same permeability") {
  CHECK(worst_error(core_of(with_core("{permeability: {initial: 4300, corner: 1 MHz}}")), debye) <
        1e-12);
  CHECK(worst_error(core_of(tabulated(debye)), debye) < 2e-3);
  const Desk desk;
  for (const std::string& text :
       {rows_of(debye, "{},{},{}\n"), rows_of(debye, "{},,{},{}\n"),
        "f (MHz);µ';µ''\r\n" + rows_of(debye, "{};{};{}\r\n", 1e6),
        "Frequency/kHz\tmu imag\tmu real\n" + rows_of(debye, "{0}\t{2}\t{1}\n", 1e3)}) {
    desk.write("n30.csv", text);
    CHECK(worst_error(core_of(with_core("{permeability: {table: n30.csv}}"), desk / "m.yaml"),
                      debye) < 2e-3);
  }
}

TEST_CASE("a table with a resonance and noise gets a passive fit that follows it") {
  const Curve ferrite = [](double f) {
    return 1.0 + 2500.0 / Complex(1 - std::pow(f / 1.2e6, 2), f / 1.5e6) +
           1800.0 / Complex(1, f / 2e6);
  };
  CHECK(worst_error(core_of(tabulated(ferrite)), ferrite) < 0.01);
  std::mt19937 random(1);
  std::uniform_real_distribution<double> noise(0.98, 1.02);
  const Material core = core_of(tabulated([&](double f) { return noise(random) * ferrite(f); }));
  CHECK(worst_error(core, ferrite) < 0.03);
  CHECK(core.dispersion->error.relative > 0.005);
  for (double frequency = 1; frequency < 1e13; frequency *= 1.1)
    CHECK(permeability_at(core, laplace(frequency)).imag() <= 0);
}

TEST_CASE("a permeability file is read by its headings, whatever else it holds") {
  const Desk desk;
  const Curve with_tangent = [](double f) {
    return Complex(debye(f).real(), 100 * debye(f).imag() / debye(f).real());
  };
  for (const std::string& text :
       {"f (kHz),mu',mu''\n# N30, 25 C, sample 2\n" + rows_of(debye, "{},{},{}\n", 1e3),
        "T,b,f [M Hz],mu_imag,mu_real\n" + rows_of(debye, "25,0.001,{0},{2},{1}\n", 1e6),
        "Frequency;μ′s;μ″s\nkHz;-;-\n" + rows_of(debye, "{};{};{}\n", 1e3),
        "f,Re(mu),Im(mu)\n" + rows_of(debye, "{} MHz,{},-{}\n", 1e6),
        "f (Hz),Rs (Ohm),mu_r',tan δ (%)\n" + rows_of(with_tangent, "{},1,{},{}\n"),
        "kHz,first,second\n" + rows_of(debye, "{},{},{}\n", 1e3),
        "Freq (MHz) u' u\"\n" + rows_of(debye, "{} {} {}\n", 1e6)}) {
    CAPTURE(text.substr(0, 60));
    desk.write("n30.csv", text);
    CHECK(worst_error(core_of(with_core("{permeability: {table: n30.csv}}"), desk / "m.yaml"),
                      debye) < 2e-3);
  }
  for (const char* headings : {"f (Hz),|mu|,mu''", "f (Hz),mu_p',mu_p''", "f (Hz),mu',tan δ/µi",
                               "f (Hz),R (Ohm),X (Ohm)", "f (Hz),mu' x1000,mu''"}) {
    desk.write("n30.csv", headings + ("\n" + rows_of(debye, "{},{},{}\n")));
    CHECK_THROWS_WITH(core_of(with_core("{permeability: {table: n30.csv}}"), desk / "m.yaml"),
                      doctest::Contains("n30.csv:1: "));
  }
}

TEST_CASE("a fit follows a small loss, a resonance at the table's end, and only the band") {
  const auto lorentz = [](double strength, double resonance, double quality) -> Curve {
    return [=](double f) {
      return 1.0 + strength / Complex(1 - std::pow(f / resonance, 2), f / (resonance * quality));
    };
  };
  const auto check_loss = [](const Curve& table, const Curve& curve, double top) {
    const Material core = core_of(tabulated(table, fmt::format("[1e5, {}]", top)));
    for (double frequency = 1e5; frequency <= top; frequency *= 1.21) {
      CAPTURE(frequency);
      const Complex fitted = permeability_at(core, laplace(frequency));
      CHECK(fitted.imag() == near(curve(frequency).imag(), 0.03));
      CHECK(std::abs(fitted / curve(frequency) - 1.0) < 0.02);
    }
  };
  check_loss(lorentz(120, 4e7, 3), lorentz(120, 4e7, 3), 1e7);
  check_loss(lorentz(900, 9.6e7, 2.2), lorentz(900, 9.6e7, 2.2), 1e8);
  // A fixture's resonance spoils the last rows.
  const Curve ferrite = lorentz(2000, 1.3e6, 0.9);
  check_loss([&](double f) { return f < 4e7 ? ferrite(f) : Complex(f / 1e6, -2); }, ferrite, 5e6);
}

TEST_CASE("a table that is not passive, sorted, causal or long enough is refused, with the cure") {
  const auto of_rows = [](const std::string& rows) {
    return refusal(with_core("{permeability: {table: " + rows + "}}"));
  };
  check_says(of_rows("[[1e3, 900, 1], [1e8, 9, -90]]"), "m.yaml:2", "not passive");
  check_says(of_rows("[[1e8, 9, 90], [1e3, 900, 1]]"), "m.yaml:2", "not sorted");
  check_says(of_rows("[[1e3, 900, 1]]"), "m.yaml:2", "too short");
  check_says(refusal(tabulated(debye, "[1e3, 1e9]")), "m.yaml:2",
             "too short for the band: it ends at 100 MHz");
  check_says(of_rows("[[1e7, 43, 425], [1e8, 1.4, 43]]"), "m.yaml:2",
             "too short for the band: it starts at 10 MHz");
  check_says(refusal(tabulated([](double f) { return f < 1e5 ? 100.0 : 3000.0; })), "m.yaml:2",
             "nearest causal");
  CHECK(contains(parse_model(tabulated(debye, "[10, 1e8]"), "m.yaml").warnings.at(0),
                 "the fit is extrapolated"));
}

TEST_CASE("a problem knows the errors of its fits, and a changed parameter keeps the fits") {
  const Curve rough = [](double f) {
    return debye(f) * (std::lround(8 * std::log10(f)) % 2 ? 1.02 : 1);
  };
  const Problem model = parse_model(tabulated(rough) + "parameters: {x: 1}", "m.yaml");
  CHECK(core_fit_errors(model).l == near(0.01, 0.5));
  CHECK(core_fit_errors(model).r > 0.005);
  CHECK(core_fit_errors(parse_model(bar, "m.yaml")).l == 0);
  CHECK(model.with_parameter("x", 2).bodies[1].material.dispersion ==
        model.bodies[1].material.dispersion);
}

TEST_CASE("a ferrite that conducts is no metal, and iron still is") {
  CHECK(!core_of(with_core("{permeability: {initial: 4300, corner: 1 MHz}, conductivity: 2}"))
             .is_metal());
  CHECK(!core_of(with_core("{permeability: 4300, permittivity: 1e5, conductivity: 2}")).is_metal());
  CHECK(!core_of(with_core("{permeability: 4300, conductivity: 2, core: true}")).is_metal());
  CHECK(core_of(with_core("{permeability: 200, conductivity: 1e7}")).is_metal());
}

TEST_CASE("the model in a result keeps its cores") {
  for (const std::string& text :
       {tabulated(debye), with_core("{permeability: {initial: 90, corner: 3e7}, conductivity: 2}"),
        with_core("{permeability: 4300, conductivity: 2, core: true}")})
    CHECK(meaning(meaning(text)) == meaning(text));
}
