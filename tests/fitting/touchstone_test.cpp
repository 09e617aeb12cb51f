#include "stray/fitting/touchstone.h"

#include "helpers/caps.h"
#include "helpers/near.h"
#include "helpers/workshop.h"
#include "stray/error.h"

using namespace stray::fitting;
using namespace stray::testing;
using Complex = std::complex<double>;

namespace {

Network parsed(const std::string& text, const std::string& name = "a.s2p") {
  return parse_network(text, name).network;
}

std::string refusal(const std::string& text, const std::string& name = "a.s2p") {
  try {
    parse_network(text, name);
  } catch (const stray::InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace

TEST_CASE("files from instruments and solvers read as scikit-rf reads them" * needs_shared()) {
  const auto folder = shared_folder / "touchstone";
  const nlohmann::json expected = read_json(Desk(), folder / "expected.json");
  for (const auto& item : expected.items()) {
    const std::string name = item.key();
    CAPTURE(name);
    const nlohmann::json& wanted = item.value();
    const Network network = read_network(folder / name).network;
    const int ports = wanted["ports"];
    REQUIRE(network.references.size() == ports);
    CHECK(network.values.size() == wanted["points"]);
    CHECK(network.frequencies.front() == near(wanted["f_first"].get<double>()));
    CHECK(network.frequencies.back() == near(wanted["f_last"].get<double>()));
    if (!wanted.contains("s_last_at_50_ohm")) continue;
    const Eigen::MatrixXcd last =
        convert(network, Parameter::s, std::vector(ports, 50.0)).values.back();
    for (int i = 0; i < ports; ++i) {
      for (int j = 0; j < ports; ++j) {
        const auto& entry = wanted["s_last_at_50_ohm"][i][j];
        CHECK(std::abs(last(i, j) - Complex(entry[0].get<double>(), entry[1].get<double>())) <
              1e-7);
      }
    }
  }
}

TEST_CASE("option words come in any order and case, or not at all") {
  const Network plain = parsed("#\n1 0.5 90\n", "a.s1p");
  CHECK(plain.frequencies[0] == 1e9);
  CHECK(plain.references[0] == 50);
  CHECK(std::abs(plain.values[0](0, 0) - Complex(0, 0.5)) < 1e-15);
  const Network other = parsed("# r 75 db khz s\r\n2 -20 180 ! note\r\n", "A.S1P");
  CHECK(other.frequencies[0] == 2e3);
  CHECK(other.references[0] == 75);
  CHECK(std::abs(other.values[0](0, 0) + 0.1) < 1e-15);
}

TEST_CASE("an R with no number means 50 Ω, with a warning unless the file says it elsewhere") {
  for (const std::string options : {"# GHz S RI R", "# R GHz S RI", "# GHz S RI R ! ohms"}) {
    const NetworkFile file = parse_network(options + "\n1 0.5 0.1\n", "a.s1p");
    CHECK(file.network.references == std::vector{50.0});
    CHECK(file.network.frequencies == std::vector{1e9});
    CHECK(file.network.values[0](0, 0) == Complex(0.5, 0.1));
    REQUIRE(file.warnings.size() == 1);
    CHECK(file.warnings[0].starts_with("a.s1p:1: R has no number"));
  }
  const NetworkFile file = parse_network(
      "# GHz S RI R\n1 0 0\n! Port Impedance 75 0\n2 0 0\n! Port Impedance 75 0\n", "a.s1p");
  CHECK(std::abs(convert(file.network, Parameter::z).values[0](0, 0) - 75.0) < 1e-9);
  for (const std::string& warning : file.warnings) CHECK_FALSE(contains(warning, "no number"));
}

TEST_CASE("only the first option line counts, and the others are pointed out") {
  const NetworkFile file =
      parse_network("# GHz S RI R 50\n1 0.5 0.1\n# MHz Z MA R 75\n2 0.4 0.2\n", "a.s1p");
  CHECK(file.network.parameter == Parameter::s);
  CHECK(file.network.references == std::vector{50.0});
  CHECK(file.network.frequencies == std::vector{1e9, 2e9});
  CHECK(file.network.values[1](0, 0) == Complex(0.4, 0.2));
  REQUIRE(file.warnings.size() == 1);
  CHECK(file.warnings[0].starts_with("a.s1p:3: this option line is ignored"));
}

TEST_CASE("version 1 normalises Z and Y, and version 2 does not") {
  CHECK(parsed("# Hz Z RI R 20\n1 2 0\n", "a.s1p").values[0](0, 0) == Complex(40));
  CHECK(parsed("# Hz Y RI R 20\n1 2 0\n", "a.s1p").values[0](0, 0) == Complex(0.1));
  CHECK(parsed("[Version] 2.0\n# Hz Z RI R 20\n[Number of Ports] 1\n[Number of Frequencies] 1\n"
               "[Network Data]\n1 2 0\n[End]\n",
               "a.ts")
            .values[0](0, 0) == Complex(2));
}

TEST_CASE("both orders of a two-port, and rows wrapped anywhere") {
  CHECK(parsed("# Hz S RI\n1 1 0 2 0 3 0 4 0\n").values[0](1, 0) == Complex(2));
  for (const std::string order : {"12_21", "21_12"}) {
    const Network network = parsed(
        "[Version] 2.0\n# Hz S RI\n[Number of Ports] 2\n[Two-Port Data Order] " + order +
            "\n[Number of Frequencies] 1\n[Reference] 50\n25\n[Network Data]\n1 1\n0 2 0 3\n0 4 "
            "0\n[End]\n",
        "a.ts");
    CHECK(network.values[0](0, 1) == Complex(order == "12_21" ? 2 : 3));
    CHECK(network.references[1] == 25);
  }
}

TEST_CASE("what is written reads back with all its digits") {
  std::srand(3);
  for (const int ports : {1, 2, 3, 7}) {
    Network network{Parameter::s, {0, 1.5e3, 1e9 / 3}, {}, std::vector(ports, 50.0)};
    for (int k = 0; k < 3; ++k) network.values.emplace_back(Eigen::MatrixXcd::Random(ports, ports));
    for (const int version : {1, 2}) {
      const Network back = parsed(touchstone_text(network, version, {"two\nlines"}),
                                  version == 2 ? "a.ts" : "a.s" + std::to_string(ports) + "p");
      CHECK(back.frequencies == network.frequencies);
      CHECK((back.values == network.values));
    }
  }
}

TEST_CASE("what is malformed is refused with its line") {
  CHECK(refusal("# Hz S RI\n1 1 0 2 0 3 0 4 0\n2 1 0 2 0 3\n").starts_with("a.s2p:3:"));
  CHECK(refusal("# Hz S RI\n\n1 0,5 0\n", "a.s1p").starts_with("a.s1p:3:"));
  CHECK(refusal("# Hz S RI\n1 nan 0\n", "a.s1p").starts_with("a.s1p:2:"));
  CHECK(refusal("# Hz S RI\n2 0 0\n1 0 0\n", "a.s1p").starts_with("a.s1p:3:"));
  CHECK(refusal("! a\n# Hz Q RI\n1 0 0\n", "a.s1p").starts_with("a.s1p:2:"));
  CHECK(contains(refusal("# Hz S RI R (50+5j)\n1 0 0\n", "a.s1p"), "real number of ohms"));
  CHECK(refusal("# Hz S RI R -5\n1 0 0\n", "a.s1p").starts_with("a.s1p:1:"));
  CHECK(refusal("[Version] 2.0\n# Hz S RI\n[Number of Ports] 99999999\n", "a.ts")
            .starts_with("a.ts:3:"));
  CHECK(refusal("").starts_with("a.s2p"));
}

TEST_CASE("past a bound, the refusal names it, and takes little time and memory") {
  std::string rows = "# Hz S RI\n";
  for (int frequency = 0; frequency <= 1'000'000; ++frequency)
    rows += std::to_string(frequency) + " 0 0\n";
  const Desk desk;
  desk.write("big.s1p", "");
  std::filesystem::resize_file(desk / "big.s1p", 4'000'000'000);

  const Cap memory = Cap::on_memory(5e8), time = Cap::on_time(60);
  CHECK(contains(refusal(rows, "a.s1p"), "1000000"));
  CHECK(contains(refusal("# Hz S RI\n1 0 0\n", "a.s1025p"), "1024"));
  CHECK(contains(refusal("Impedance matrix for frequency = 1 9999 x 9999\n", "Zc.mat"), "1024"));
  // What a header promises is not allocated before it has come.
  CHECK(refusal("[Version] 2.0\n# Hz S RI\n[Number of Ports] 1024\n[Number of Frequencies] "
                "1000000\n[Network Data]\n1 0 0\n[End]\n",
                "a.ts")
            .starts_with("a.ts:"));
  CHECK_THROWS_WITH_AS(read_network(desk / "big.s1p"), doctest::Contains("limit of"),
                       stray::InputError);
}
