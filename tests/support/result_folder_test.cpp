#include "stray/detail/result_folder.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <thread>

#include "helpers/program.h"
#include "stray/error.h"

using namespace stray;
using namespace stray::testing;
using doctest::Contains;

namespace {

ResultFolder results(const Desk& desk, const std::string& name = "m", bool force = false) {
  return {desk / "out",
          {.command = "extract",
           .name = name,
           .shared = {"Zc"},
           .signature = {name + ".lib", "by stray"}},
          force};
}

}  // namespace

TEST_CASE("a run replaces and removes its own files, and leaves all others") {
  const Desk desk;
  results(desk).write({{"a", "1"}, {"stale", "1"}, {"edited", "1"}, {"Zc", "1"}});
  results(desk, "other").write({{"b", "2"}, {"Zc", "2"}});
  desk.write("out/edited", "mine");
  desk.write("out/notes", "mine");
  results(desk).write({{"a", "3"}});
  CHECK(desk.files("out") ==
        Files{{"a", "3"}, {"b", "2"}, {"Zc", "2"}, {"edited", "mine"}, {"notes", "mine"}});
}

TEST_CASE("a file that is not a run's own is replaced only by force") {
  const Desk desk;
  results(desk).write({{"a", "1"}, {"edited \"é\"\n", "1"}});
  results(desk, "other").write({{"b", "2"}});
  desk.write("out/edited \"é\"\n", "2");
  desk.write("out/own", "mine");
  std::filesystem::create_symlink("nowhere", desk / "out/link");
  const Files before = desk.files("out");
  for (const auto& entry : Files{{"edited \"é\"\n", "was edited"},
                                 {"own", "out/own: this file was not written by stray"},
                                 {"link", "not written by stray"},
                                 {"b", "result of `stray extract other`"}}) {
    const Contains cause(entry.second.c_str());
    CHECK_THROWS_WITH_AS(results(desk).check({"a", entry.first}), cause, InputError);
    CHECK_THROWS_WITH_AS(results(desk).write({{"a", "3"}, {entry.first, "3"}}), cause, InputError);
    CHECK(desk.files("out") == before);
  }
  results(desk, "m", true).write({{"own", "3"}, {"b", "3"}});
  results(desk).write({{"own", "4"}, {"b", "4"}});
  CHECK(desk.files("out") == Files{{"own", "4"}, {"b", "4"}, {"edited \"é\"\n", "2"}});
}

TEST_CASE("results that are named after their input are kept from another input of that name") {
  const Desk desk;
  const auto write_from = [&](const std::string& input) {
    ResultFolder(desk / "out", {"fit", "x", {desk / input}, true}).write({{"x.lib", input}});
  };
  for (const char* input : {"a/x.s1p", "b/x.s1p"}) desk.write(input, "");
  write_from("a/x.s1p");
  CHECK_THROWS_WITH_AS(write_from("b/x.s1p"), Contains("a/x.s1p"), InputError);
  CHECK(!contains(desk.read("out/.stray-record"), (desk / "").string()));
  std::filesystem::rename(desk / "a", desk / "moved");
  write_from("moved/x.s1p");
  CHECK(desk.read("out/x.lib") == "moved/x.s1p");
}

TEST_CASE("results without a record are set aside, as they may have been edited") {
  const Desk desk;
  const Files earlier{
      {"m.lib", "by stray"}, {"m.cir", "edited"}, {"m.s1p", "by stray"}, {"Zc", ""}};
  for (const auto& [name, text] : earlier) desk.write("out/" + name, text);
  desk.write("out/m.s3p", "measured");
  const Files now{{"m.lib", "new, by stray"}, {"m.cir", "new"}, {"m.s2p", "new"}};
  CHECK(results(desk).write(now).size() == 1);
  CHECK(desk.files("out/earlier") == earlier);
  CHECK(desk.read("out/m.s3p") == "measured");
  CHECK(results(desk).write(now).empty());
}

TEST_CASE("the next run clears up after one that was killed between two renames") {
  const Desk desk;
  results(desk).write({{"a", "1"}, {"b", "1"}});
  const std::string first = desk.read("out/.stray-record");
  results(desk).write({{"a", "2"}, {"b", "2"}});
  desk.write("out/.stray-record", first + desk.read("out/.stray-record"));
  desk.write("out/b", "1");
  desk.write("out/.stray-99-2.part", "2");
  results(desk).write({{"a", "3"}});
  CHECK(desk.files("out") == Files{{"a", "3"}});
}

TEST_CASE("a record removes nothing outside its folder") {
  const Desk desk;
  results(desk).write({{"a", "1"}});
  std::string record = desk.read("out/.stray-record");
  desk.write("out/.stray-record", record.replace(record.find("\"a\""), 3, "\"../a\""));
  desk.write("a", "1");
  results(desk).write({{"b", "2"}});
  CHECK(desk.read("a") == "1");
}

TEST_CASE("runs at the same time lose none of each other's files or records") {
  const Desk desk;
  const auto write_all = [&](const std::string& text) {
    std::vector<std::jthread> runs;
    for (const std::string name : {"a", "b", "c", "d", "e", "f"})
      runs.emplace_back([&desk, name, text] { results(desk, name).write({{name, text}}); });
  };
  write_all("1");
  write_all("2");
  CHECK(std::ranges::count(desk.files("out"), "2", &Files::value_type::second) == 6);
}
