#include "problem/bounds.h"

#include <fmt/core.h>

#include "helpers/caps.h"
#include "helpers/program.h"
#include "input/models.h"

using namespace stray;
using namespace stray::testing;

namespace {

std::string numbered(const std::string& pattern, size_t count) {
  std::string text;
  for (size_t k = 0; k < count; ++k) text += fmt::format(fmt::runtime(pattern), k, k + 1);
  return text;
}

std::string many_bodies(size_t count) {
  return "units: mm\nbodies:\n" +
         numbered("  b{0}: {{material: copper, box: [{0}, 0, 0, {1}, 1, 1]}}\n", count);
}

std::string many_segments(size_t count) {
  return "title\n.units mm\n.default y=0 z=0 w=0.2 h=0.2\nN0 x=0\n" +
         numbered("N{1} x={1}\nE{0} N{0} N{1}\n", count - 1) + ".external N0 N1\n.end\n";
}

}  // namespace

TEST_CASE("past a bound, the refusal names it, and takes little time and memory") {
  const std::string values = "[" + numbered("{1}, ", 200) + "]";
  const std::pair<std::string, std::string> cases[] = {
      {"m.yaml", bar + "x: " + repeated("[", 100'000)},
      {"m.yaml", bar + "x: " + repeated("{a: ", 100'000)},
      {"m.yaml", bar + "x:\n" + repeated("- ", 100'000)},
      {"m.yaml", bar + "x0: &a0 [1]\n" + numbered("x{1}: &a{1} [*a{0}, *a{0}, *a{0}]\n", 25)},
      {"m.yaml", bar + "accuracy: " + repeated("(", 100'000)},
      {"m.yaml", bar + "accuracy: " + repeated("-", 100'000) + "1"},
      {"m.yaml", bar + "parameters:\n" + numbered("  p{0}: p{1}\n", 1000) + "  p1000: 1"},
      {"m.yaml", bar + numbered("  t{0}: {{face: {1}}}\n", most::terminals)},
      {"m.yaml", bar + "ports:\n" + numbered("  p{0}: [a, b]\n", most::ports + 1)},
      {"m.yaml", bar + "frequencies: {per_decade: 1e15}"},
      {"m.yaml", bar + "frequencies: [" + numbered("{0}, ", most::frequencies + 1) + "]"},
      {"m.yaml",
       bar + "frequencies: {per_decade: 100}\nports:\n" + numbered("  p{0}: [a, b]\n", 500)},
      {"m.yaml", bar + "parameters: {x: 1, y: 1}\nsweep: {x: " + values + ", y: " + values + "}"},
      {"m.yaml", many_bodies(most::bodies + 1)},
      {"m.inp", many_segments(most::segments + 2)},
      {"m.inp", replaced(many_segments(3), ".end", repeated(".external N0 N1\n", most::ports))},
      {"m.inp", replaced(many_segments(3), ".end", ".freq fmin=1 fmax=1e9 ndec=1e9")},
  };
  const Cap memory = Cap::on_memory(5e8);
  for (const auto& one : cases) {
    CAPTURE(one.second.substr(one.second.size() - 40));
    const Cap time = Cap::on_time(20);
    check_says(refusal(one.second, one.first), one.first + ":", "limit of");
  }
}

TEST_CASE("a file that is too large is refused unread") {
  const Desk desk;
  desk.write("big.yaml", bar);
  std::filesystem::resize_file(desk / "big.yaml", 4'000'000'000);
  const Cap memory = Cap::on_memory(5e8), time = Cap::on_time(20);
  CHECK_THROWS_WITH_AS(read_model(desk / "big.yaml"), doctest::Contains("limit of 8 MB"),
                       InputError);
  CHECK_THROWS_WITH_AS(read_model("/dev/zero"), doctest::Contains("limit of 8 MB"), InputError);
}
