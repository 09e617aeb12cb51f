#include <doctest/doctest.h>

#include "helpers/program.h"

using namespace stray::testing;

TEST_CASE("the version and each command's help go to standard output") {
  const Desk desk;
  CHECK(desk.stray({"--version"}).out.starts_with("stray 0."));
  for (const std::string command : {"extract", "inspect", "fit", "convert", "library"}) {
    const Outcome help = desk.stray({command, "--help"});
    CHECK(help.status == 0);
    CHECK(contains(help.out, "\n  stray " + command + " "));
  }
}

TEST_CASE("a wrong command line gives status 2 and names what is wrong") {
  const Desk desk;
  const std::pair<std::string, std::string> cases[] = {
      {"", "extract"},
      {"extrakt a.yaml", "extrakt"},
      {"extract", "MODEL"},
      {"extract a.yaml --thread 2", "--thread"},
      {"extract a.yaml --threads 0", "--threads"},
      {"fit a.s2p --tolerance nan", "--tolerance"},
      {"convert a.s2p b.s2p --parameter q", "--parameter"}};
  for (const auto& wrong : cases) {
    CAPTURE(wrong.first);
    const Outcome outcome = desk.shell("stray " + wrong.first);
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.err, wrong.second));
    CHECK(outcome.out.empty());
  }
}
